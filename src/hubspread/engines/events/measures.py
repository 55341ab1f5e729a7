"""The measures that act during a run, as the kernel's table."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...base.arrays import Array, Floats, Indices, Integers
from ...kernels.events import tables
from ...kernels.events.tables import MEASURE, MeasureTable
from ...models.controls import Controls, MeasureRow
from ...models.features import Feature
from ...models.periods import Fixed, as_delay
from ...models.scope import AfterCases
from ...networks.layers import OUTSIDE
from ..beginning import NO_NODES
from ..block import Block
from ..campaigns import plan_rollouts
from ..links import lower_links
from ..prepared import PreparedNetwork, layer_names
from ..schedule import span_of
from ..translation import span

_ACTIONS = {
    "test": tables.TEST,
    "screen": tables.SCREEN,
    "isolate": tables.ISOLATE,
    "trace": tables.TRACE,
    "close": tables.CLOSE,
    "dose": tables.DOSE,
    "roll out": tables.ROLL_OUT,
    "slow": tables.SLOW,
    "limit tests": tables.LIMIT_TESTS,
    "limit tracing": tables.LIMIT_TRACING,
}
_TRIGGERS = {
    "infection": tables.ON_INFECTION,
    "symptoms": tables.ON_SYMPTOMS,
    "finding": tables.ON_FINDING,
    "traced": tables.ON_TRACED,
    "ideal isolation": tables.ON_IDEAL_ISOLATION,
    "ideally traced": tables.ON_IDEALLY_TRACED,
}
_SAMPLES = {"same": tables.SAME, "fresh": tables.FRESH, "in turn": tables.IN_TURN}
#: The settings that a row of the kernel's table takes as they are.
_COPIED = [name for name in MeasureRow._fields if name in (MEASURE.names or ())]


def rows_in_run(controls: Controls) -> list[MeasureRow]:
    """The rows of the kernel's table. The others are done before a run, or by the links' clock."""
    rows = [row for row in controls.rows if not row.is_uniform]
    return [row for row in rows if not row.choice or Feature.ROLLOUT in row.features]


def lower_measures(
    block: Block, controls: Controls, earlier_leaks: Sequence[Any] = ()
) -> MeasureTable:
    """``earlier_leaks`` are those of holds that began before the run. They are the first kinds."""
    prepared, rows = block.built, rows_in_run(controls)
    links = lower_links(block, controls, undirected=any(row.action == "trace" for row in rows))
    layers, releases = layer_names(prepared.network) or ("",), any(row.releases for row in rows)
    holds = [(values_by_layer(leak, layers, 0, leak), False) for leak in earlier_leaks]
    amongs = list(dict.fromkeys(row.scope.among for row in rows if row.scope.among is not None))
    rollouts = plan_rollouts(prepared, [row for row in rows if row.choice], block.workspace)
    records, lists, n_listed, seen = [], [NO_NODES], 0, Counter[Any]()
    for row in rows:
        record = _settings(row, block, amongs, seen)
        if row.duration:
            is_releasable = releases and row.action == "trace" and not row.ideal
            kind = values_by_layer(row.leak, layers, 0, row.leak), is_releasable
            holds += [kind] * (kind not in holds)
            record["hold"] = holds.index(kind)
        if row.action == "screen":
            lists.append(np.flatnonzero(prepared.among(row.scope.among)).astype(np.uint32))
            record["n_sampled"] = round(row.coverage * len(lists[-1]))
        elif row.choice:
            lists.append(np.zeros(min(prepared.n_nodes, rollouts.doses[record["own"]]), np.uint32))
        record["first"], n_listed = n_listed, sum(map(len, lists))
        records.append(tuple((record | {"last": n_listed}).get(x, 0) for x in MEASURE.names or ()))
    table = np.array(records, MEASURE)
    by_layer = [values_by_layer(row.by_layer, layers, row.action == "slow", 1) for row in rows]
    slowing = [values for row, values in zip(rows, by_layer, strict=True) if row.action == "slow"]
    closures = tuple((row.group, row.scope.among) for row in rows if row.group)
    return MeasureTable(
        table,
        int(np.bitwise_or.reduce(table["triggers"])),
        int(np.bitwise_or.reduce(1 << table["action"])),
        np.array([_delays(row) for row in rows], np.float64).reshape(len(rows), 3, 3),
        _as_table(by_layer, len(layers) + 1),
        np.array([prepared.among(among) for among in amongs], np.uint8).reshape(
            -1, prepared.n_nodes
        ),
        _as_table([leaks for leaks, _ in holds], len(layers) + 1),
        np.array([is_releasable for _, is_releasable in holds], np.uint8),
        float(math.prod(max(1, *factors) for factors in slowing)),
        block.began % 1,
        any(row.limit < math.inf and not row.choice for row in rows),
        any("traced" in row.triggers and row.specificity < 1 for row in rows),
        links,
        np.concatenate(lists),
        *prepared.kept(("groups", closures), lambda: _groups(prepared, closures)),
        rollouts,
    )


def _settings(
    row: MeasureRow, block: Block, amongs: list[Any], seen: Counter[Any]
) -> dict[str, Any]:
    """``seen`` counts the earlier rows of each action, and of each kind."""
    action, triggers = _ACTIONS[row.action], sum(_TRIGGERS[name] for name in row.triggers)
    kind, (begin, end) = (action, triggers), span_of(row, block)
    seen.update([action, kind])
    return {name: getattr(row, name) for name in _COPIED} | {
        "action": action,
        "triggers": triggers,
        "stream": (seen[kind] * 256 + triggers) * 16 + action,
        "own": seen[action] - 1,
        "begin": begin,
        "end": end,
        "after_cases": min(getattr(row.scope.begin, "n", 0), 2**62),
        "among": amongs.index(row.scope.among) if row.scope.among in amongs else -1,
        "sample": _SAMPLES[row.sample],
        "depth": min(row.depth, block.prepared.n_nodes),
        "cases": min(row.cases, 2**62),
    }


def _delays(row: MeasureRow) -> list[Any]:
    waits = isinstance(row.scope.begin, AfterCases)
    to_begin = as_delay(row.scope.begin.delay) if waits else Fixed(0.0)
    return [span(row.delay), span(row.result_delay), span(to_begin)]


def values_by_layer(
    given: Any, layers: Sequence[str], absent: float, outside: Any
) -> tuple[float, ...]:
    """A value for each layer, and one for outside. For a plain number, that is ``outside``."""
    if isinstance(given, Mapping):
        return tuple(float(given.get(layer, absent)) for layer in (*layers, OUTSIDE))
    return *(given for _ in layers), outside


def _as_table(rows: Sequence[Sequence[float]], width: int) -> Floats:
    return np.array(rows, np.float64).reshape(len(rows), width)


def _groups(
    prepared: PreparedNetwork, closures: Sequence[tuple[str, Any]]
) -> tuple[Array, Integers, Indices]:
    """Each node's group under each closure, and each group's members."""
    groups: Any = np.empty((len(closures), prepared.n_nodes), np.int32)
    n_groups = 0
    for row, (attribute, among) in zip(groups, closures, strict=True):
        codes, names = prepared.network._attribute(attribute, "GroupClosure").factorize()
        row[:] = np.where((codes >= 0) & prepared.among(among), codes + n_groups, -1)
        n_groups += len(names)
    order = np.argsort(groups, axis=None, kind="stable")
    offsets = np.searchsorted(groups.ravel()[order], np.arange(n_groups + 1))
    return groups, offsets, (order % prepared.n_nodes).astype(np.uint32)
