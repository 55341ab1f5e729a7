"""A disease's rules as tables, so that a new disease compiles nothing."""

from typing import Any

import numpy as np

from ...base import checks
from ...base.arrays import Array, Floats, Indices
from ...kernels.clocks import FIXED, ILLNESS, LATENCY
from ...kernels.events.tables import SMALL_SHARE, STATE, Rules
from ...models.flow import Flow, leads_to, refuse_instant_loops
from ...models.per_node import node_values
from ...models.rules import Rule, check_shares
from ...models.spreading import Model
from ...networks.network import Network
from ..translation import census_width, node_spans, state_codes

_FURTHER_DRAWS = 8  # among a case's random numbers, the first that no preset or measure uses


def lower_disease(model: Model, network: Network) -> Rules:
    disease, codes = model._disease, state_codes(model)
    flow, n_rows = disease._flow, census_width(model) + 1
    progressions = sorted(flow.progressions, key=lambda rule: codes[rule.state])
    rules: list[Rule] = [*flow.infections, *progressions]
    origins = np.array([codes[rule.state] for rule in rules], np.int64)
    susceptibility = node_values(disease.susceptibility, network)
    infectiousness = node_values(disease.infectiousness, network)

    # Attempts are made at each source's highest rate, and thinned by these shares of it.
    by = np.zeros((len(flow.infections), n_rows))
    for number, rule in enumerate(flow.infections):
        by[number, [codes[state] for state in rule._factors]] = list(rule._factors.values())
        by[number, -1] = rule.outside
    reach = np.zeros((n_rows, n_rows))
    np.add.at(reach.T, origins[: len(by)], by)
    highest = reach.max(axis=1)
    by, reach = (
        by / np.where(highest > 0, highest, 1),
        reach / np.where(highest > 0, highest, 1)[:, None],
    )

    follows = np.zeros((n_rows, n_rows))
    for state, code in codes.items():
        follows[code, [codes[later] for later in leads_to([state], rules)]] = 1
    best_reach = np.array([(own * follows).max(axis=1) for own in reach])

    states = np.zeros(n_rows, STATE)
    states["bound"] = highest * susceptibility.max()
    states["bound"][:-1] *= disease._rate * (infectiousness[0] if len(infectiousness) == 1 else 1)
    for flag, names in (
        ("infects", flow.infectious),
        ("ill", flow.ill),
        ("symptomatic", disease.symptomatic),
        ("infectable", flow.infectable),
    ):
        states[flag][[codes[name] for name in names]] = True
    states["stream"] = np.cumsum(states["infects"]) - 1
    states["open"] = follows @ states["infectable"] > 0
    states["wakes"] = states["infectable"] & (reach < SMALL_SHARE * best_reach)[:-1].any(axis=0)
    firsts = len(by) + np.searchsorted(origins[len(by) :], np.arange(n_rows + 1))
    states["first_progression"], states["last_progression"] = firsts[:-1], firsts[1:]

    classes, shares, spans = _by_class(rules, network)
    instant = ((spans[..., 0] == FIXED) & (spans[..., 1] == 0)).any(axis=0)[len(by) :]
    refuse_instant_loops([rule for rule, zero in zip(progressions, instant, strict=True) if zero])
    return Rules(
        states,
        origins[: len(by)],
        by,
        reach,
        best_reach,
        np.cumsum([0, *(len(rule._shares) for rule in rules)]),
        np.array([codes[goal] for rule in rules for goal in rule._shares], np.int64),
        shares,
        spans,
        _draws(flow, rules),
        classes,
        _if_uneven(susceptibility / (susceptibility.max() or 1)),
        _if_uneven(infectiousness),
        bool(flow.loops or flow.reinfects or states["wakes"].any()),
    )


def can_revoke(rules: Rules) -> bool:
    """Whether a case's attempts, once drawn, may have to be cancelled."""
    states = rules.states
    return bool((states["infects"] & states["infectable"] | states["wakes"]).any())


def _if_uneven(values: Floats) -> Floats:
    return values if len(values) > 1 else np.empty(0)


def _by_class(rules: list[Rule], network: Network) -> tuple[Indices, Floats, Floats]:
    """Nodes with the same shares and periods form a class: each node's, and each class's values."""
    columns: list[Any] = []
    for rule in rules:
        shares = [node_values(x, network, checks.probability) for x in rule._shares.values()]
        summed = np.cumsum(np.broadcast_arrays(*shares), axis=0)
        check_shares(rule, summed[-1])
        columns += list(summed / summed[-1])
    n_branches = len(columns)
    for rule in rules:
        columns += list(node_spans(getattr(rule, "after", 0.0), network).T)
    uneven = [column for column in columns if len(column) > 1]
    examples: Array = np.zeros(1, np.int64)
    classes: Array = np.empty(0)
    if uneven:
        _, examples, classes = np.unique(uneven, True, True, axis=1)
    table = np.column_stack([column[examples % len(column)] for column in columns])
    spans = table[:, n_branches:].reshape(len(table), len(rules), 3)
    return classes.ravel().astype(np.uint32), table[:, :n_branches].copy(), spans.copy()


def _draws(flow: Flow, rules: list[Rule]) -> Array:
    """The first periods before and during infectiousness take the presets' random numbers."""
    draws = _FURTHER_DRAWS + np.arange(len(rules))
    for number in range(len(flow.infections), len(rules)):
        wanted = ILLNESS if rules[number].state in flow.infectious else LATENCY
        if wanted not in draws:
            draws[number] = wanted
    return draws
