"""Where SIS begins to stay."""

import math
from typing import Any

import numpy as np

from ...base import checks
from ...base.arrays import Array, Floats
from ...base.errors import ArgumentError
from ...networks.degrees import DegreeDistribution
from ...networks.network import Network
from ..arguments import (
    Result,
    as_degrees,
    as_given,
    as_plain_network,
    for_each_network,
    is_random_network,
    warn_if_weekly,
)
from ..generating import excess_moment

_DENSE = 200  # nodes, up to which all eigenvalues are computed


@for_each_network
def endemic_threshold(network: Any, *, method: str = "pair") -> Result:
    """The rate times the mean infectious period above which `SIS` stays; inf if it never does.

    With A the adjacency matrix and k the degrees::

        "degrees"       <k> / <k^2>
        "eigenvalue"    1 / the largest eigenvalue of A, which is a lower bound
        "pair"          the x at which the largest eigenvalue of this matrix is 0:
                        x (2 + x) / (2x + 2) A - diag(1 + x^2 k / (2x + 2))

    The last is the pair approximation of Mata and Ferreira (2013), and usually the closest. All
    three assume an exponential period.

    Parameters
    ----------
    network
        A network. Only "eigenvalue" takes weights and direction, and only "degrees" takes a random
        network or a degree distribution.

    Examples
    --------
    >>> import hubspread as hs
    >>> star = hs.Network.from_edges((0, leaf) for leaf in range(1, 101))
    >>> round(hs.theory.epidemic.endemic_threshold(star), 4)
    0.1526
    """
    if checks.choice("method", method, ("pair", "eigenvalue", "degrees")) == "degrees":
        degrees = as_degrees(network)
        return 1 / (1 + excess_moment(degrees, 1)) if degrees.mean else math.inf
    given = as_given(network)
    if isinstance(given, DegreeDistribution) or is_random_network(given):
        raise ArgumentError(
            "method",
            f"is {method!r}, which needs the links of one network; give a Network (a random "
            'network\'s .sample() is one), or method="degrees".',
        )
    if method == "pair" or not isinstance(given, Network):
        given = as_plain_network(given)
    warn_if_weekly(given, "The threshold")
    links, guess = given.to_scipy(), np.ones(given.n_nodes)
    largest = _largest_eigenvalue(links, guess, is_symmetric=not given.directed)
    if method == "eigenvalue" or not largest:
        return 1 / largest if largest else math.inf
    return _pair_threshold(links, given.degrees, guess, 2 / largest)


def _pair_threshold(links: Any, degrees: Array, vector: Floats, x: float) -> float:
    """The x at which any one vector stops decaying is an upper bound, and has a closed form.

    The leading eigenvector at one bound gives the next, and these fall quadratically.
    """
    from scipy.sparse import diags_array

    while x < 1e6:
        # The terms that are the same for all nodes change no eigenvector.
        _largest_eigenvalue((2 + x) * links - diags_array(x * degrees), vector)
        vector /= np.linalg.norm(vector)
        gain, degree = vector @ (links @ vector), vector @ (degrees * vector)
        discriminant = (gain - 1) ** 2 + 2 * (gain - degree)
        divisor = gain - 1 + math.sqrt(discriminant) if discriminant >= 0 else 0.0
        previous, x = x, 2 / divisor if divisor > 0 else 2 * x
        if abs(x - previous) <= 1e-6 * x:
            return float(x)
    return math.inf


def _largest_eigenvalue(matrix: Any, guess: Floats, is_symmetric: bool = True) -> float:
    """Its eigenvector replaces the ``guess``, for the next matrix."""
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import eigs, eigsh

    if not is_symmetric:  # only links on cycles matter, and the others would upset the solver
        parts, matrix = connected_components(matrix, connection="strong")[1], matrix.tocoo()
        matrix.data *= parts[matrix.row] == parts[matrix.col]
    if not matrix.count_nonzero():
        return 0.0
    if len(guess) <= _DENSE:
        values, vectors = (np.linalg.eigh if is_symmetric else np.linalg.eig)(matrix.toarray())
    else:
        solve, which = (eigsh, "LA") if is_symmetric else (eigs, "LR")
        values, vectors = solve(matrix, 1, which=which, v0=guess + 1e-6, tol=1e-9)
    guess[:] = np.abs(vectors[:, values.real.argmax()])
    return float(values.real.max())
