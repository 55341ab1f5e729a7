"""hubspread critical."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import hubspread as hs

from ..base.errors import InputError
from .answer import OUTPUT, Saving
from .disease import DISEASE, DiseaseFlags
from .measures import RESPONDING, VACCINATING, Responding, Vaccinating
from .running import RUNNING, Running
from .sources import NETWORK, READING, Reading, is_spec
from .study import all_measures
from .values import List, numbers, refuse_unused

_NETWORKS_OF_A_SIZE = 20


def critical(
    *network: Annotated[str, NETWORK],
    sizes: List = None,
    model: Literal["sir", "sis"] | None = None,
    disease: DiseaseFlags = DISEASE,
    vaccinating: Vaccinating = VACCINATING,
    responding: Responding = RESPONDING,
    output: Saving = OUTPUT,
    reading: Reading = READING,
    running: Running = RUNNING,
) -> None:
    """Where is the threshold, and what are its exponents?

    Parameters
    ----------
    sizes
        The numbers of nodes, for one random network that is given without them.
    model
        sis finds where the infection begins to stay; by default cases become immune.
    """
    from ..answers.critical import critical_answer
    from ..findings.critical import find_critical_point
    from ..findings.study import Study

    own, results = _model(disease, model), dict[str, Any]()
    output.folder()
    sources = [reading.open(text) for text in _of_each_size(network, sizes)]
    if running.networks is None and not isinstance(sources[0], hs.Network | hs.Contacts):
        running = replace(running, networks=_NETWORKS_OF_A_SIZE)
    with running.on(sources[0], output.quiet) as job:
        studies = [Study(source=source, job=job, results=results) for source in sources]
        measures = [all_measures(study, vaccinating, responding) for study in studies]
        answer = critical_answer(studies, measures[0], find_critical_point(studies, own, measures))
    output.give(answer)


def _of_each_size(networks: tuple[str, ...], sizes: str | None) -> list[str]:
    texts = list(networks)
    if sizes is not None:
        if len(networks) != 1 or not is_spec(networks[0]) or "nodes=" in networks[0]:
            raise InputError(
                "--sizes needs one random network without nodes, such as erdos-renyi:mean_degree=4."
            )
        texts = [f"{networks[0]},nodes={size:.16g}" for size in numbers("--sizes", sizes)]
    if len(texts) < 3:
        raise InputError(
            "A collapse needs networks of at least three sizes. Name three files or more, or give "
            "a random network with --sizes 1000,4000,16000."
        )
    return texts


def _model(disease: DiseaseFlags, kind: str | None) -> Any:
    refuse_unused("an R0 means another rate on each network, so give --rate", r0=disease.r0)
    parsed = disease.parsed()
    if not parsed.strengths and parsed.own is None:
        raise InputError(
            "Give values around the threshold, such as --transmissibility 0.2:0.3:11 or --rate "
            "0.04:0.06:11."
        )
    if parsed.own is not None:
        refuse_unused("the file of the disease says what the model is", model=kind)
    if kind == "sis":
        refuse_unused("SIS has no latent period", latent_period=disease.latent_period)
    elif parsed.is_discrete:
        return hs.DiscreteSIR(parsed.transmissibility)
    return parsed.model(None, reinfects=kind == "sis")
