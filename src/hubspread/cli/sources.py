"""The argument NETWORK: a file, or the spec of a random network."""

import math
import os
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from cyclopts import Group, Parameter

import hubspread as hs

from ..base.errors import InputError
from .rosters import is_population, roster
from .values import number, refuse_unused, settings

if TYPE_CHECKING:
    from ..networks.degrees import DegreeDistribution
    from ..networks.generators import RandomNetwork

Source: TypeAlias = "hs.Network | hs.Contacts | RandomNetwork"

_EXAMPLE = "power-law:exponent=2.7,k_min=2,nodes=1e5"
_BUILDING = ("nodes", "sequence", "pairing")
_SETTINGS = {
    "power-law": ("exponent", "k_min", "k_max", "mean", *_BUILDING),
    "poisson": ("mean", *_BUILDING),
    "erdos-renyi": ("nodes", "mean_degree"),
}
_FOR_EVERY_FILE = "format", "columns", "nodes", "where", "encoding", "nobody", "node_column"
_FOR_TIMES = "time", "end", "unit", "resolution", "repeat"
_TIMED = Parameter(group=Group("Timed contacts", sort_key=7.5))
By = Annotated[
    str | None,
    Parameter(metavar="ATTRIBUTE", help="Also give the results by this attribute, such as class."),
]
NETWORK = Parameter(
    help=f"A file of links, a population (.toml), or a random network such as {_EXAMPLE}.",
    metavar="",
)


@Parameter(name="*", group=Group("Reading a file", sort_key=7))
@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read NETWORK."""

    format: Annotated[str | None, Parameter(metavar="NAME")] = None
    """Such as edgelist, adjlist, matrix, metis or excel:SHEET, if the content does not tell."""
    columns: Annotated[str | None, Parameter(metavar="A,B")] = None
    """The two columns that hold the nodes, by name or by position from 1."""
    weight: Annotated[str | None, Parameter(metavar="COLUMN")] = None
    """Use weights: a name, a position, 'auto', 'count' for the number of contacts, or 'no'."""
    directed: bool = False
    """Transmit only from each link's first node to its second."""
    undirected: bool = False
    """Transmit both ways, even if the file declares a direction."""
    scale_weights: bool = False
    """Divide the weights by their mean."""
    largest_component: bool = False
    """Keep only the largest connected part."""
    rewire: Literal["degrees", "correlations"] | None = None
    """Use random networks with the same nodes and degrees, or also the same degree correlations."""
    nodes: Annotated[str | None, Parameter(metavar="FILE")] = None
    """A table of the nodes and their attributes, with or without a header."""
    where: Annotated[str | None, Parameter(metavar="CONDITION")] = None
    """Keep only the rows that meet this, such as 'distance <= 4 and place != canteen'."""
    encoding: Annotated[str | None, Parameter(metavar="NAME")] = None
    """That of text files which are not Unicode, such as cp1252."""
    nobody: Annotated[str | None, Parameter(metavar="LABELS")] = None
    """Labels that stand for no node, such as 0,999; '' if every label is a node."""
    within: Annotated[str | None, Parameter(metavar="COLUMN")] = None
    """The households or other groups within which people are numbered, or 'no'."""
    node_column: Annotated[str | None, Parameter(metavar="COLUMN")] = None
    """The column of the labels in the table of --nodes."""
    layer: Annotated[str | None, Parameter(metavar="COLUMN")] = None
    """The column that names each link's layer, such as home or school; or 'auto', or 'no'."""
    groups: Annotated[str | None, Parameter(metavar="COLUMNS")] = None
    """NETWORK is a roster: link those who share each of these, as in household,class:0.15:Mon-Fri,
    everyone:0.01. A weight and days may follow a column."""
    timed: Annotated[bool, _TIMED] = False
    """Keep each contact's time. All times are then in days from the first contact."""
    time: Annotated[str | None, _TIMED, Parameter(metavar="COLUMN")] = None
    """When each contact begins, if the header does not tell."""
    end: Annotated[str | None, _TIMED, Parameter(metavar="COLUMN")] = None
    """When each contact ends, if the header does not tell."""
    unit: Annotated[str | None, _TIMED, Parameter(metavar="LENGTH")] = None
    """What 1 stands for where times are bare numbers, such as s or 5min."""
    resolution: Annotated[str | None, _TIMED, Parameter(metavar="LENGTH")] = None
    """How long a row without an end lasts, such as 20s, or 0; by default the data's step."""
    repeat: Annotated[str | None, _TIMED, Parameter(metavar="LENGTH")] = None
    """Let the contacts recur with this period, in days or with a unit, such as 7 or 24h."""

    def open(self, text: str) -> Source:
        """The network in the file ``text``, or the random network that it specifies."""
        if is_spec(text):
            self.refuse()
            return random_network(text)
        if is_population(text):
            refuse_unused("a population file says how its parts are read", **vars(self))
            return hs.read_population(text)
        if self.groups is not None:
            own = {"node_column": _or_false(self.node_column), "encoding": self.encoding}
            others = {name: x for name, x in vars(self).items() if name not in (*own, "groups")}
            refuse_unused("--groups reads a roster, and no links", **others)
            return roster(text, self.groups, **own)
        if self.weight in (None, "no"):
            refuse_unused("no --weight is given", scale_weights=self.scale_weights)
        weight = True if self.weight == "auto" else _or_false(self.weight)
        shared: dict[str, Any] = {name: getattr(self, name) for name in _FOR_EVERY_FILE}
        if self.directed and self.undirected:
            raise InputError("--directed and --undirected contradict each other; give one.")
        shared["directed"] = False if self.undirected else self.directed or None
        shared["within"] = _or_false(self.within)
        shared["layer"] = self.layer == "auto" or _or_false(self.layer)
        times: dict[str, Any] = {name: _or_false(getattr(self, name)) for name in _FOR_TIMES}
        network: hs.Network | hs.Contacts
        if self.timed:
            refuse_unused("timed contacts cannot be rewired", rewire=self.rewire)
            network = hs.read_contacts(text, weight=weight, **shared, **times)
        else:
            refuse_unused("without --timed, the times are merged", **times)
            network = hs.read_network(text, weight=weight, **shared)
        if self.largest_component:
            from ..findings.study import largest_part

            network = largest_part(network)
        if isinstance(network, hs.Contacts):
            return network._scale_weights() if self.scale_weights else network
        network = network.scale_weights() if self.scale_weights else network
        return network if self.rewire is None else hs.Rewired(network, keep=self.rewire)

    def refuse(self) -> None:
        """Refuse every option that was given, since no file is read."""
        refuse_unused("no file is read for a random network", **vars(self))


@Parameter(name="*", group=Group("Reading the cases", sort_key=6.5))
@dataclass(frozen=True, kw_only=True)
class CaseReading:
    """How to read the file of --cases."""

    count: Annotated[str | None, Parameter(metavar="COLUMN")] = None
    """The column of the counts, several to add up, or 'no' if each row is one case."""
    totals: Annotated[bool | None, Parameter(negative="--no-totals")] = None
    """The counts are running totals, or are not."""
    weeks: Literal["iso", "mmwr"] = "iso"
    """Whether weeks begin on Monday (iso) or on Sunday (mmwr)."""
    interval: Annotated[str | None, Parameter(metavar="DAYS")] = None
    """The days that each count covers, or 'since' for all the time since the count before."""
    cases_time: Annotated[str | None, Parameter(metavar="COLUMN")] = None
    """The column of the days, or several such as year,week."""
    cases_node: Annotated[str | None, Parameter(metavar="COLUMN")] = None
    """The column of a line list that holds the people's labels, or 'no'."""
    cases_where: Annotated[str | None, Parameter(metavar="CONDITION")] = None
    """Keep only the rows that meet this, such as 'region == North'."""
    cases_encoding: Annotated[str | None, Parameter(metavar="NAME")] = None
    """The file's encoding, if it is not Unicode."""

    def open(self, path: str) -> "hs.Cases":
        options = {name.removeprefix("cases_"): value for name, value in vars(self).items()}
        options |= {name: _or_false(options[name]) for name in ("count", "node")}
        return hs.read_cases(path, **options)


READING, CASE_READING = Reading(), CaseReading()


def _or_false(text: str | None) -> Any:
    """The word "no" in place of a column says that there is none."""
    return False if text == "no" else text


def is_spec(text: str) -> bool:
    """Whether this is meant as a spec, rightly spelled or not. An existing file never is one."""
    looks_so = _kind(text) in _SETTINGS or re.match(r"[\w-]{2,}:[\w-]+=", text)
    return bool(looks_so) and not os.path.lexists(text)


def random_network(spec: str) -> "RandomNetwork":
    given = _settings(spec)
    n_nodes = _required(spec, given, "nodes", "1e5")
    if _kind(spec) == "erdos-renyi":
        return hs.ErdosRenyi(n_nodes, _required(spec, given, "mean_degree", "4"))
    building = {name: given[name] for name in ("sequence", "pairing") if name in given}
    return hs.ConfigurationModel(_degrees(spec, given), n_nodes, **building)


def degrees_of(spec: str) -> "tuple[DegreeDistribution, int | None]":
    """The degree distribution of a spec, and its number of nodes, which may be left out."""
    given = _settings(spec)
    if "nodes" in given or "sequence" in given or "pairing" in given:
        network = random_network(spec)
        return network.degree_distribution(), network.n_nodes
    return _degrees(spec, given), None


def _kind(spec: str) -> str:
    return spec.partition(":")[0].lower().replace("_", "-")


def _settings(spec: str) -> dict[str, Any]:
    if _kind(spec) not in _SETTINGS:
        raise InputError(
            f"{spec!r} is no kind of random network; begin it with one of "
            f"{', '.join(_SETTINGS)}, as in {_EXAMPLE}."
        )
    given = settings("The network", re.sub(r"\bn_nodes=", "nodes=", spec), _SETTINGS[_kind(spec)])
    return {
        name: text if name in ("sequence", "pairing") else number(name, text)
        for name, text in given.items()
    }


def _required(spec: str, given: dict[str, Any], name: str, example: str) -> Any:
    if name not in given:
        joint = "," if given else "" if spec.endswith(":") else ":"
        raise InputError(f"{spec!r} lacks {name}; add it, as in {spec}{joint}{name}={example}.")
    return given[name]


def _degrees(spec: str, given: dict[str, Any]) -> "DegreeDistribution":
    if _kind(spec) != "power-law":
        name = "mean" if _kind(spec) == "poisson" else "mean_degree"
        return hs.Poisson(_required(spec, given, name, "4"))
    exponent = _required(spec, given, "exponent", "2.7")
    if "mean" not in given:
        return hs.PowerLaw(exponent, given.get("k_min", 1), given.get("k_max"))
    if "k_min" in given:
        raise InputError(f"{spec!r} has both mean and k_min, and one fixes the other; give one.")
    if "k_max" not in given and 1 <= given.get("nodes", 0) < math.inf:
        given = {**given, "k_max": math.isqrt(int(given["nodes"]))}  # as in Lee and Lee (2019)
    return hs.PowerLaw.with_mean(exponent, given["mean"], _required(spec, given, "k_max", "1000"))
