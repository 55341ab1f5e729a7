"""The Outbreak type: one run in full."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..base.arrays import Array, Flags, Floats, Indices
from ..base.errors import InputError
from ..kernels.batch import NOBODY
from ..kernels.events.state import DOSE_MARK, HOLD_MARK
from ..kernels.states import DETECTED, IMMUNE
from ..models.contagions import Synergy
from ..models.features import Feature
from ..models.grid import Scenario
from ..models.measures import Measure
from ..models.spreading import Model
from ..networks.contacts import Contacts
from ..networks.network import Network
from .history import events_of_trace, history_table, labels_or_missing, state_names


@dataclass(frozen=True, eq=False, repr=False)
class Outbreak:
    """One run, as `simulate` and `replay` return it.

    Attributes
    ----------
    network, model, measures, start, start_time, seed
        The arguments with which `simulate` repeats it. After `replay` the seed is a long number,
        because it holds the number of the run too.
    person_time : float
        Person-time in isolation or quarantine; NaN in a discrete model.
    end_time : float
        The time of the last infection or progression; in a discrete model, the generation after
        the last.
    """

    network: Network | Contacts
    model: Model
    measures: tuple[Measure, ...]
    seed: int
    person_time: float
    _nodes: Indices
    _infectors: Indices
    _times: Floats
    _state: Flags
    _events: Array | None  # None if the cases' times tell everything
    _later: list[Floats]  # when those cases enter each state after their first
    _exposures: Indices
    start: Any
    start_time: float | str
    end_time: float

    @property
    def _fixed_network(self) -> Network:
        """Timed contacts are merged."""
        return self.network.merged() if isinstance(self.network, Contacts) else self.network

    @cached_property
    def n_infected(self) -> int:
        """How many nodes were ever infected, the index cases included."""
        return len(np.unique(self._nodes) if self.model._has(Feature.REINFECTION) else self._nodes)

    @property
    def states(self) -> Any:
        """Each node's last state, as a `pandas.Series` by label.

        One of the model's, or V (vaccinated); in discrete SIR also D (detected) or Q (quarantined).
        """
        return self._by_label(state_names(self.model)[self._state], "state")

    @property
    def isolated(self) -> Any:
        """Whether each node was ever isolated or quarantined, as a `pandas.Series` by label."""
        discrete = self.model._has(Feature.GENERATIONS)
        return self._by_label(
            self._marked(HOLD_MARK) | (discrete & (self._state >= DETECTED)), "isolated"
        )

    @property
    def vaccinated(self) -> Any:
        """Whether each node got a dose, even a wasted one, as a `pandas.Series` by label."""
        return self._by_label(self._marked(DOSE_MARK) | (self._state == IMMUNE), "vaccinated")

    def _marked(self, mark: int) -> Array:
        marked = np.zeros(len(self._state), bool)
        if self._events is not None:  # the other engines take no measure that marks
            marked[self._events["node"][self._events["what"] == mark]] = True
        return marked

    def history(self) -> Any:
        """Every change of state and every hold, in order of time, as a `pandas.DataFrame`.

        The columns are ``time``, ``node``, ``event``, the node's state ``before`` and ``after``,
        the ``infector`` of an infection, and for a hold its ``measure`` and ``until`` when it
        lasts. An event is an "infection", a "progression", a "start" in a state without infection,
        a "dose", a case being "found", a "false finding", a "hold", or the "release" from the
        last of its holds.

        Examples
        --------
        >>> import hubspread as hs
        >>> pair = hs.Network.from_edges([("a", "b")])
        >>> plan = [hs.SymptomTesting(1, delay=1), hs.Isolation(5)]
        >>> outbreak = hs.simulate(pair, hs.SIR(0, hs.Fixed(3)), plan, start="a")
        >>> outbreak.history()[["time", "node", "event", "after"]]
           time node        event after
        0   0.0    a    infection     I
        1   1.0    a        found     I
        2   1.0    a         hold     I
        3   3.0    a  progression     R
        4   6.0    a      release     R
        """
        scenario, events = Scenario(self.model, self.measures), self._events
        if events is None:
            events = events_of_trace(
                scenario, self._nodes, self._infectors, self._times, self._later
            )
        return history_table(scenario, self.network.labels, events, self._state)

    @property
    def exposures(self) -> Any:
        """With reinforcement, each node's exposures up to its infection, as a Series by label."""
        if not self.model._has(Feature.REINFORCEMENT):
            raise InputError(f"{type(self.model).__name__} does not count exposures; use Synergy.")
        return self._by_label(self._exposures.astype(np.int64), "exposures")

    def to_dataframe(self) -> Any:
        """One row an infection, in order of time: ``node``, ``time`` and ``infector``.

        In a discrete model ``time`` is the generation: the number of links in the chain of
        infection. Under a quarantine, cases spread one by one in random order, so chains are
        longer than when each generation spreads together. An index case's infector is missing.
        With reinforcement, ``exposures`` counts those it took, and under `Synergy` ``boosted``
        says whether the last one was boosted.
        """
        labels = self.network.labels
        infectors = labels_or_missing(labels, self._infectors, self._infectors == NOBODY)
        time = self._times.astype(np.int64 if self.model._has(Feature.GENERATIONS) else float)
        table = pd.DataFrame({"node": labels[self._nodes], "time": time, "infector": infectors})
        if self.model._has(Feature.REINFORCEMENT):
            table["exposures"] = self._exposures[self._nodes].astype(np.int64)
        if isinstance(self.model, Synergy):
            table["boosted"] = table["exposures"] >= self.model.exposures
        return table

    def transmission_tree(self) -> Any:
        """Who infected whom, as a `networkx.DiGraph` with every index case as a root.

        Each node has its ``time``. Where a node can be infected again, as under `SIS`, the
        tree's nodes are pairs of a label and the number of its infection, from 1.
        """
        import networkx

        names = self.network.labels
        tree, labels = networkx.DiGraph(), names[self._nodes].tolist()
        latest: dict[int, Any] = {}
        columns = self._nodes.tolist(), labels, self._infectors.tolist(), self._times.tolist()
        for node, label, infector, time in zip(*columns, strict=True):
            if self.model._has(Feature.REINFECTION):
                label = label, latest[node][1] + 1 if node in latest else 1
            latest[node] = label
            tree.add_node(label, time=time)
            if infector != NOBODY:
                tree.add_edge(latest.get(infector, (names[infector], 0)), label)
        return tree

    def _by_label(self, values: Array, name: str) -> Any:
        index = pd.Index(self.network.labels, name="node", tupleize_cols=False)
        return pd.Series(values, index, name=name, copy=True)

    def __repr__(self) -> str:
        clock = "generation" if self.model._has(Feature.GENERATIONS) else "time"
        setting = " under ".join(map(repr, [self.model, *self.measures]))
        return (
            f"<Outbreak of {setting}: {self.n_infected:,} of {self.network.n_nodes:,} nodes "
            f"infected, the last at {clock} {self._times.max(initial=0):.4g}; seed {self.seed}>"
        )
