"""What the verbs share whose results run over the nodes."""

import numpy as np
import pandas as pd

from ...base.errors import ArgumentError, warn
from ...networks.drawn import example_of
from ...networks.network import Network
from ...populations.population import Population
from ...runs.ensemble import Ensemble


def require_one_network(ensemble: Ensemble) -> None:
    if ensemble.networks > 1:
        raise ArgumentError(
            "networks",
            f"is {ensemble.networks}, but a node belongs to one network; leave networks out.",
        )
    if isinstance(ensemble.source, Population) and (caveat := ensemble.source._caveat_on_people):
        warn(caveat, "people_of_one_draw")


def node_coordinate(ensemble: Ensemble) -> dict[str, pd.Index]:
    source = example_of(ensemble.source)
    labels = source.labels if isinstance(source, Network) else np.arange(source.n_nodes)
    return {"node": pd.Index(labels, dtype=labels.dtype, tupleize_cols=False)}
