"""Outbreaks under way: the reference's questions, and the slow way to the hidden present."""

import json
import math
from pathlib import Path

import numpy as np

import hubspread as hs
from hubspread.engines.batches import new_batch
from hubspread.engines.block import Block, Workspace
from hubspread.engines.events.engine import Events
from hubspread.engines.prepared import PreparedNetwork, as_source, runs_key
from hubspread.engines.translation import state_codes
from hubspread.kernels.events.state import END_MARK
from hubspread.models.grid import Scenario

REFERENCE = json.loads((Path(__file__).parent / "reference/reconstruction.json").read_text())


def with_silent_cases(rate):
    rules = [
        hs.Infection("S", "E", by={"P": 1, "I": 1, "A": 0.5}),
        hs.Progression("E", {"P": 0.6, "A": 0.4}, after=hs.Gamma(3, 1.5)),
        hs.Progression("P", "I", after=hs.Fixed(2)),
        hs.Progression("I", "R", after=hs.Gamma(5, 2)),
        hs.Progression("A", "R", after=hs.Gamma(7, 2.5)),
    ]
    return hs.Compartments(rate, rules, symptomatic="I")


def reference_question(case):
    """The network, the disease and the options of `reconstruct`."""
    links, rate = np.array(case["links"]), np.ravel(case["rate"])[0]
    nodes = range(case["n_nodes"])
    network = hs.Network.from_edges(links[:, :2].astype(int), weights=links[:, 2], nodes=nodes)
    is_seir = case["disease"] == "SEIR"
    disease = hs.SEIR(rate, hs.Gamma(3, 1.5), 4) if is_seir else with_silent_cases(rate)
    unknown = {name: case[name] for name in ("rate", "began") if np.ndim(case[name])}
    options = {"cases": dict(case["cases"]), "today": case["today"], "unknown": unknown}
    return network, disease, options | {"reporting": case["reporting"]}


def simulated(network, disease, measures, today, runs, seed=1):
    """Over runs from time 0 and nodes: the day of onset, the infector, and what holds today."""
    prepared, codes = PreparedNetwork(as_source(network)), state_codes(disease)
    block = Block(prepared, runs_key(seed, 0), range(runs), Workspace())
    scenario, start = Scenario(disease, tuple(measures)), hs.RandomNodes()
    batch = new_batch(block, scenario, start)
    history = Events().history(block, scenario, start, today, batch)
    owners = np.cumsum(history["what"] == END_MARK)
    history, owners = history[history["what"] >= 0], owners[history["what"] >= 0]
    onsets, infectors, states = np.full((3, runs, prepared.n_nodes), math.nan)
    states[owners, history["node"]] = history["what"]
    symptomatic = [codes[name] for name in disease._disease.symptomatic]
    firsts = np.flatnonzero(np.isin(history["what"], symptomatic))[::-1]
    onsets[owners[firsts], history["node"][firsts]] = np.ceil(history["time"][firsts] - 1e-9).clip(
        1
    )
    is_caught = history["source"] >= 0
    infectors[owners[is_caught], history["node"][is_caught]] = history["source"][is_caught]
    source = np.zeros(onsets.shape, bool)
    source[np.arange(runs), history["node"][is_caught][np.unique(owners[is_caught], True)[1]]] = 1
    infectious = np.isin(states, [codes[name] for name in disease._disease._flow.infectious])
    now = {"infected": ~np.isnan(infectors), "infectious": infectious, "source": source}
    return onsets, infectors, now


def likelihoods(onsets, days, reporting):
    """Of the list in each run. ``days`` maps nodes to days, or to None."""
    chances = np.ones(len(onsets))
    for node, own in enumerate(onsets.T):
        if node not in days:
            chances *= np.where(np.isnan(own), 1, 1 - reporting)
        else:
            chances *= reporting * (own > 0 if days[node] is None else own == days[node])
    return chances


def weighted_mean(values, weights):
    """Over the first axis, with its standard error."""
    mean = weights @ values / weights.sum()
    return mean, np.sqrt(weights**2 @ (values - mean) ** 2) / weights.sum()
