"""The spreading models. A parameter given as a sequence becomes a dimension of the result."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

from ..base import checks
from ..base.arrays import Array, Floats
from ..base.errors import InputError
from ..base.words import listed
from .features import PLAIN, Feature
from .flow import Flow, refuse_instant_loops
from .parameters import Axes, Parameters, Values, scalar
from .per_node import PerNode, number_or_per_node
from .periods import Fixed, Period, as_period, mean_of, require_uniform
from .rules import Infection, Progression, Rule, in_words, state_name

_MOST_STATES = 200


@dataclass(frozen=True, repr=False)
class Spreading(Parameters):
    """What a model says of itself, so that other code need not ask for its class.

    Its first field is its rate or transmissibility. The properties hold at one grid point.
    """

    _kind: ClassVar[Feature]  # what every model of its class does
    _optional: ClassVar[Feature] = PLAIN  # and what some do
    _letters: ClassVar[str] = "SIR"

    @property
    def _features(self) -> Feature:
        return self._kind

    def _has(self, features: Feature) -> bool:
        return features in self._features

    @property
    def _states(self) -> tuple[str, ...]:
        return tuple(self._letters)

    @cached_property
    def _strength(self) -> float:
        return scalar(getattr(self, fields(self)[0].name))

    @cached_property
    def _rate(self) -> float:
        """Of transmission over a link of weight 1; a generation lasts one unit of time."""
        return hazard(self._strength) if self._has(Feature.GENERATIONS) else self._strength

    @cached_property
    def _latent(self) -> Period:
        return as_period(getattr(self, "latent_period", 0.0))

    @cached_property
    def _infectious(self) -> Period:
        """Of a discrete model, or a preset with recovery."""
        assert not self._has(Feature.OWN_RULES)
        return as_period(getattr(self, "infectious_period", Fixed(1.0)))

    @property
    def _never_transmits(self) -> bool:
        return self._strength == 0

    @property
    def _is_certain(self) -> bool:
        """Whether it leaves nothing to chance, although it transmits."""
        return self._rate == math.inf

    @property
    def _disease(self) -> "Compartments":
        """A continuous-time model as rules."""
        raise NotImplementedError


@dataclass(frozen=True, repr=False)
class Compartments(Spreading):
    """A disease of your own, in continuous time. Printing it gives its rules in words.

    Nodes begin in the first `Infection`'s ``state``, and index cases enter its ``to``. A
    sequence in a rule becomes a dimension named after its argument, such as ``after``, ``mean``
    or ``by_A``. Where two rules would give one name, the state goes in front: ``E_mean``.

    Parameters
    ----------
    rate
        Of transmission over a link of weight 1.
    rules
        A list of `Infection` and `Progression` rules.
    symptomatic
        The state or states in which `SymptomTesting` can find a case.
    susceptibility, infectiousness
        Factors of the rate at which a node is infected, and infects; mostly `PerNode`.

    Examples
    --------
    >>> import hubspread as hs
    >>> waning = hs.Compartments(0.3, [
    ...     hs.Infection("S", "I", by="I"),
    ...     hs.Progression("I", "R", after=hs.Gamma(5, 2)),
    ...     hs.Progression("R", "S", after=90),
    ... ], symptomatic="I")
    >>> print(waning)
    A link of weight 1 transmits at the rate 0.3.
    S becomes I by contact with I.
    I becomes R after 5 on average (gamma, sd 2).
    R becomes S after 90 on average (exponential).
    Cases have symptoms in I.
    """

    _kind = Feature.CONTINUOUS_TIME | Feature.OWN_RULES
    _optional = Feature.RECOVERY | Feature.REINFECTION | Feature.ENDLESS
    _unswept = "rules", "symptomatic"

    rate: Values
    rules: Sequence[Rule]
    _: KW_ONLY
    symptomatic: str | Sequence[str] = ()
    susceptibility: Values | PerNode = 1
    infectiousness: Values | PerNode = 1

    def __post_init__(self) -> None:
        self._check(checks.non_negative, "rate")
        for name in ("susceptibility", "infectiousness"):
            self._set(name, number_or_per_node(name, getattr(self, name), checks.non_negative))
        rules = self.rules if isinstance(self.rules, list | tuple) else [self.rules]
        if not all(isinstance(rule, Rule) for rule in rules):
            raise InputError(
                f"rules is {checks.shown(self.rules)}; give a list of Infection(...) and "
                "Progression(...)."
            )
        self._set("rules", tuple(rules))
        flow = self._flow
        if not flow.infections:
            raise InputError('rules holds no Infection; add one, such as Infection("S", "I", "I").')
        if len(flow.states) > _MOST_STATES:
            raise InputError(
                f"rules name {len(flow.states)} states; use at most {_MOST_STATES}. One Gamma "
                "period can stand for a chain of stages, and PerNode for groups of nodes."
            )
        names: Any = self.symptomatic
        names = names if isinstance(names, list | tuple) else [names]
        self._set("symptomatic", tuple(state_name("symptomatic", name) for name in names))
        for name in self.symptomatic:
            flow.require_state(name, "symptomatic")
        refuse_instant_loops([rule for rule in flow.progressions if rule._fixed_length == 0])

    @cached_property
    def _flow(self) -> Flow:
        return Flow(tuple(self.rules))

    @cached_property
    def _features(self) -> Feature:
        flow, features = self._flow, self._kind
        features |= Feature.RECOVERY if flow.recovers else PLAIN
        features |= Feature.REINFECTION if flow.reinfects else PLAIN
        return features | (Feature.ENDLESS if flow.endless else PLAIN)

    @property
    def _states(self) -> tuple[str, ...]:
        return self._flow.states

    @property
    def _never_transmits(self) -> bool:
        return False  # without contact, nodes may still be infected from outside

    @property
    def _disease(self) -> "Compartments":
        return self

    @cached_property
    def _rule_axes(self) -> list[dict[str, str]]:
        """For each rule, the dimension of each of its sequences."""
        names = [[name for name, _ in rule._axes()] for rule in self.rules]
        uses = Counter(name for own in names for name in own)
        return [
            {name: name if uses[name] == 1 else f"{rule.state}_{name}" for name in own}
            for rule, own in zip(self.rules, names, strict=True)
        ]

    def _axes(self) -> Axes:
        yield from super()._axes()
        for rule, dimensions in zip(self.rules, self._rule_axes, strict=True):
            yield from ((dimensions[name], values) for name, values in rule._axes())

    def _at(self, point: Mapping[str, Any]) -> Self:
        if not any(self._rule_axes):
            return super()._at(point)
        rules = [
            rule._at({name: point[axis] for name, axis in dimensions.items() if axis in point})
            for rule, dimensions in zip(self.rules, self._rule_axes, strict=True)
        ]
        return replace(super()._at(point), rules=rules)

    def __str__(self) -> str:
        lines = [f"A link of weight 1 transmits at the rate {in_words(self.rate)}."]
        lines += map(str, self.rules)
        if self.symptomatic:
            lines.append(f"Cases have symptoms in {listed(self.symptomatic)}.")
        for name in ("susceptibility", "infectiousness"):
            if (factor := getattr(self, name)) != 1:
                lines.append(f"A node's {name} is {in_words(factor)}.")
        return "\n".join(lines)


class _Preset(Spreading):
    """A disease whose rules are set, and which faster engines know by its periods."""

    def __post_init__(self) -> None:
        self._check(checks.non_negative, "rate")
        require_uniform(self)
        for field in fields(self)[1:]:
            period = getattr(self, field.name)
            check = checks.non_negative if field.name == "latent_period" else checks.positive
            if isinstance(period, Fixed):
                checks.one_or_many(field.name, period.value, check)
            elif not isinstance(period, Period):
                self._check(check, field.name)

    def as_compartments(self) -> Compartments:
        """The same disease written out as rules, to print, to draw or to build on."""
        return self._disease

    @cached_property
    def _disease(self) -> Compartments:
        rate, *periods = (getattr(self, field.name) for field in fields(self))
        course = (*self._states[1:], "S")
        onward = map(Progression, course, course[1:], periods)
        return Compartments(rate, [Infection("S", course[0], "I"), *onward], symptomatic="I")


@dataclass(frozen=True, repr=False)
class SI(_Preset):
    """Every link from an infected to a susceptible node transmits at ``rate``; nobody recovers."""

    _kind = Feature.CONTINUOUS_TIME
    _letters = "SI"

    rate: Values = 1.0

    def __post_init__(self) -> None:
        self._check(checks.positive, "rate")


@dataclass(frozen=True, repr=False)
class DiscreteSIR(Spreading):
    """Each case infects each susceptible neighbour with probability ``transmissibility``, once.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.DiscreteSIR([0.1, 0.5])
    DiscreteSIR(transmissibility=(0.1, 0.5))
    """

    _kind = Feature.GENERATIONS | Feature.RECOVERY

    transmissibility: Values

    def __post_init__(self) -> None:
        self._check(checks.probability, "transmissibility")


@dataclass(frozen=True, repr=False)
class IndependentCascade(Spreading):
    """`DiscreteSIR` in which each link has a chance of its own (Kempe, Kleinberg and Tardos, 2003).

    Parameters
    ----------
    chance
        With "weight", a link's chance is its weight, which must be at most 1. With "degree", it is
        one over the number of links into its target, and weights play no part in the spread.

    Examples
    --------
    >>> import hubspread as hs
    >>> star = hs.Network.from_edges([(0, leaf) for leaf in range(1, 10)])
    >>> hs.simulate(star, hs.IndependentCascade("degree"), start=0).n_infected
    10
    """

    _kind = DiscreteSIR._kind | Feature.LINK_CHANCES

    chance: str = "weight"

    def __post_init__(self) -> None:
        checks.choice("chance", self.chance, ("weight", "degree"))

    @property
    def _strength(self) -> float:
        return -math.expm1(
            -1
        )  # the rate is 1, so that engines can give a link its hazard as weight


class Reinforced(Spreading):
    """A discrete model in which earlier exposures matter. They stand in `contagions`."""

    def _chance_at(self, exposures: Array, degrees: Array) -> Floats:
        """That the exposure with this number, from 1, infects a node that resisted all before."""
        raise NotImplementedError

    def _n_levels(self, largest_degree: int) -> int:
        """The exposure from which on that chance stays the same, or no longer matters."""
        raise NotImplementedError


@dataclass(frozen=True, repr=False)
class SIR(_Preset):
    """Continuous time: a case transmits at ``rate`` over each link, then recovers for good.

    A period is a number (exponential with that mean) or a distribution such as `Gamma`.
    """

    _kind = Feature.CONTINUOUS_TIME | Feature.RECOVERY

    rate: Values
    infectious_period: Period | Values


@dataclass(frozen=True, repr=False)
class SEIR(_Preset):
    """`SIR` with a latent period between being infected and being infectious."""

    _kind = SIR._kind | Feature.LATENCY
    _letters = "SEIR"

    rate: Values
    latent_period: Period | Values
    infectious_period: Period | Values


@dataclass(frozen=True, repr=False)
class SIS(_Preset):
    """`SIR` in which recovery leaves a node susceptible again."""

    _kind = SIR._kind | Feature.REINFECTION | Feature.ENDLESS
    _letters = "SI"

    rate: Values
    infectious_period: Period | Values


DiscreteModel: TypeAlias = DiscreteSIR | Reinforced
Model: TypeAlias = DiscreteModel | IndependentCascade | SI | SIR | SEIR | SIS | Compartments


def hazard(transmissibility: float) -> float:
    """The rate that transmits with this probability in one unit of time."""
    return math.inf if transmissibility == 1 else -math.log1p(-transmissibility)


def mean_course(model: Spreading) -> float:
    """The mean time from infection to recovery, at one grid point.

    It only sets the scale of searches and figures, so for rules it is the sum of all the mean
    periods of illness that do not vary by node.
    """
    flow = model._disease._flow
    periods = [rule.after for rule in flow.progressions if rule.state in flow.ill]
    uniform: list[Any] = [
        x for x in periods if not (isinstance(x, Parameters) and any(x._attributes()))
    ]
    return sum(mean_of(as_period(period)) for period in uniform) or 1.0


def models_with(features: Feature = PLAIN, *, without: Feature = PLAIN) -> list[type[Spreading]]:
    """The classes that have models with all these features, and none of those."""
    kinds = [kind for kind in _subclasses(Spreading) if hasattr(kind, "_kind")]
    fitting = [k for k in kinds if features in k._kind | k._optional and not k._kind & without]
    return sorted(fitting, key=lambda kind: bool(kind._optional))


def _subclasses(kind: type[Spreading]) -> list[type[Spreading]]:
    return [found for child in kind.__subclasses__() for found in (child, *_subclasses(child))]


def ending_models() -> list[type[Spreading]]:
    """The models whose outbreaks end by themselves, short of everything they could reach."""
    return models_with(Feature.RECOVERY, without=Feature.ENDLESS)


def why_endless(model: Spreading) -> str:
    """The opening of an error about a model that has `Feature.ENDLESS`."""
    name = "this disease" if model._has(Feature.OWN_RULES) else type(model).__name__
    return f"{name} may never end, because {model._disease._flow.endless}"


def check_model(model: object, question: str, *kinds: type) -> None:
    """Refuse a model that is none of the kinds for which ``question`` has a meaning."""
    if "observed" in getattr(model, "data_vars", ()):
        raise InputError(
            f"model is a result of fit or reconstruct, which {question} does not take as it is. "
            "Give it with start=Today() to epidemic_curves, outbreak_sizes or node_risks, or give "
            "it to compare_plans, best_plan or choose_nodes."
        )
    if not isinstance(model, kinds):
        names = listed([f"{kind.__name__}(...)" for kind in kinds], "or")
        given = repr(model) if isinstance(model, Parameters) else checks.shown(model)
        raise InputError(f"model is {given}, which {question} does not take; give {names}.")
    if isinstance(model, Compartments) and model._has(Feature.ENDLESS) and SIS not in kinds:
        raise InputError(
            f"{question} needs an outbreak that ends, and {why_endless(model)}. Use "
            "epidemic_curves with the times to report on."
        )
