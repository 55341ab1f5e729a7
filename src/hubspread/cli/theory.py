"""hubspread theory."""

from dataclasses import replace
from typing import Annotated, Any

from cyclopts import Parameter

import hubspread as hs

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags
from .measures import VACCINATING, Vaccinating
from .sources import READING, Reading, degrees_of, is_spec, random_network
from .timing import TIMING_METHODS
from .values import Count, List, one_or_many, refuse_unused, sizes_among

_DEGREES = Parameter(
    help="A file, or degrees such as power-law:exponent=2.7,k_min=2 or poisson:mean=4.", metavar=""
)


def theory(
    network: Annotated[str, _DEGREES],
    /,
    *,
    detection: List = None,
    up_to: Count = None,
    boosted: List = None,
    exposures: Count = None,
    sizes: List = None,
    method: Annotated[str | None, Parameter(metavar="NAME")] = None,
    disease: DiseaseFlags = DISEASE,
    vaccinating: Vaccinating = VACCINATING,
    output: Saving = OUTPUT,
    reading: Reading = READING,
) -> None:
    """Predict thresholds, sizes and times without simulating.

    Parameters
    ----------
    detection
        Prompt quarantine: the chance that a case is detected.
    up_to
        Give the chance of each small outbreak size up to this.
    boosted
        Synergy: the chance that a later exposure infects.
    exposures
        Synergy: the first exposure that is boosted; by default the 2nd.
    sizes
        SI: numbers or shares of nodes to give the time for, at --rate (by default 1).
    method
        For a file's threshold and size, message-passing; for --sizes, lee or lee-refined.
    """
    from ..answers.theory import Predictions
    from ..base.checks import choice

    output.folder()
    method = choice(
        "--method", method or "degrees", ("degrees", "message-passing", *TIMING_METHODS)
    )
    if boosted is None:
        refuse_unused("there is no synergy without --boosted", exposures=exposures)
    # Beside an R0 or a rate, or with no period, a transmissibility asks about the discrete model.
    timed, values = disease.parsed(), None
    if len(timed.strengths) > 1 or timed.is_discrete:
        timed, values = replace(timed, transmissibility=None), timed.transmissibility
    if values is None:
        refuse_unused("it needs --transmissibility, without a period", up_to=up_to)
    if sizes is None and method in TIMING_METHODS:
        refuse_unused(f"{method} is a method for --sizes", method=method)
    degrees, n_nodes = _degrees(network, reading, vaccinating, method)
    quarantine = [] if detection is None else [hs.Quarantine(one_or_many("--detection", detection))]
    by = "message-passing" if method == "message-passing" else "degrees"
    asked = Predictions(degrees, quarantine, vaccinating.measures(degrees), by, bool(output.save))
    if is_spec(network) and n_nodes is not None:
        asked.heed_size(random_network(network), asks_times=sizes is not None)
    if boosted is not None:
        boosts = one_or_many("--boosted", boosted)
        asked.add_synergy(values, boosts, 2 if exposures is None else exposures, up_to)
    elif values is not None:
        asked.add_outbreaks(hs.DiscreteSIR(values), up_to)
    if sizes is not None:
        refuse_unused("--sizes asks about SI", **{name: name != "rate" for name in timed.given})
        timed.refuse_lists("--sizes asks about one rate")
        if n_nodes is None:
            raise InputError("--sizes needs the number of nodes; add it, as in ...,nodes=1e6.")
        model = hs.SI(1 if timed.rate is None else timed.rate)
        by = method if method in TIMING_METHODS else "branching"
        asked.add_times(model, sizes_among(sizes, n_nodes), n_nodes, by)
    elif timed.given:
        asked.add_epidemic(timed.model(degrees))
    output.give(asked.end())


def _degrees(
    text: str, reading: Reading, vaccinating: Vaccinating, method: str
) -> tuple[Any, int | None]:
    from ..theory.arguments import one_draw

    if not is_spec(text):
        network = one_draw(reading.open(text))
        return network, network.n_nodes
    reading.refuse()
    if method == "message-passing" or vaccinating.vaccination is not None:
        flag = "--vaccination" if vaccinating.vaccination else "--method message-passing"
        raise InputError(
            f"{flag} needs one given network, and {text!r} is a law. Write a network with "
            "'hubspread generate', and give that file."
        )
    return degrees_of(text)
