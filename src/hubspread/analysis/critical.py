"""The threshold and the exponents of a continuous transition, from simulations of several sizes."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..base.arrays import Floats
from ..base.errors import InputError, warn
from ..base.spelling import option
from ..base.words import listed
from .collapse import Collapse, CurvePoints, best_collapse, refit, window
from .samples import labelled

_FEWEST_SIZES, _FEWEST_VALUES, _FEWEST_REPLICATES, _MOST_GROUPS = 3, 5, 4, 20
#: Away from any transition, a is 0 or 1 and b is 0. A fit must keep this far from those.
_MARGIN = 0.04
#: Leaving out the smallest size removes only a part of the bias that small sizes cause.
_DRIFT_FACTOR = 2
_MEANINGS = {
    "threshold": "value of the parameter at the transition",
    "size_exponent": "exponent a: at the threshold, the mean number infected grows as N^a",
    "width_exponent": "exponent b: the width of the transition shrinks as N^-b",
}


class _SizeCurve(NamedTuple):
    n_nodes: int
    parameter: str
    x: Floats
    n_infected: Floats  # value of x, replicate


def critical_point(results: xr.Dataset | Sequence[xr.Dataset]) -> xr.Dataset:
    """The threshold x_c and the exponents a and b of a continuous transition.

    They make the mean number infected on N nodes collapse onto one curve, N^a F((x - x_c) N^b).
    The fit allows for the leading corrections to that law. Each error adds three parts in squares:
    the scatter when whole networks, or batches of runs, are left out in turn; twice the drift when
    the smallest size is left out; and the whole effect of the corrections.

    Parameters
    ----------
    results
        From `outbreak_sizes` with one index case, or from `endemic_state`, over ``n_nodes`` and
        one parameter x. Or a list of such results over x, each on a network of another size. It
        takes three sizes or more, and values of x on both sides of the threshold.

    Returns
    -------
    xarray.Dataset
        ``threshold``, ``size_exponent`` (a) and ``width_exponent`` (b). Each has its whole error,
        ``<name>_se``, and the part that more runs would shrink, ``<name>_sampling_error``. Over
        ``point``: ``mean_infected`` with its error, and how much it counted, ``weight``.

    Examples
    --------
    >>> import hubspread as hs, numpy as np
    >>> network = hs.ErdosRenyi([1000, 3000, 9000], mean_degree=4)
    >>> model = hs.DiscreteSIR(np.linspace(0.2, 0.3, 11))
    >>> sizes = hs.outbreak_sizes(network, model, runs=10, networks=40, seed=1)
    >>> fit = hs.analysis.critical_point(sizes)
    >>> bool(abs(fit.threshold - 1 / 4) < 3 * fit.threshold_se < 0.05)
    True
    """
    curves = _curves_in(results)
    x = np.concatenate([curve.x for curve in curves])
    n_nodes = np.concatenate([np.full(len(curve.x), curve.n_nodes) for curve in curves])
    mean = np.concatenate([curve.n_infected.mean(axis=1) for curve in curves])
    left_out = _means_without_each_group(curves)
    error = _jackknife_error(left_out)
    # Far below the threshold the points are the most precise, but must not decide the fit.
    weights = 1 / np.hypot(error / mean, np.median(error / mean) + 1e-6)
    log_size = np.log(n_nodes) - np.log(n_nodes).mean()
    points = CurvePoints((x - x.min()) / np.ptp(x), log_size, np.log(mean), weights)
    plain = best_collapse(points)
    in_window = window(points, plain)
    points = points._replace(weights=weights * in_window)
    fit = refit(points, plain, with_corrections=True)
    _require_a_transition(plain, fit, curves[0].parameter, x)
    sampling_errors, errors = _errors(points, plain, fit, left_out)
    scales, variables = (np.ptp(x), 1, 1), dict[str, tuple[Any, str]]()
    values = x.min() + np.ptp(x) * fit.threshold, fit.size_exponent, fit.width_exponent
    for place, (name, meaning) in enumerate(_MEANINGS.items()):
        variables[name] = values[place], meaning
        variables[f"{name}_se"] = scales[place] * errors[place], "its error, drift included"
        own = scales[place] * sampling_errors[place]
        variables[f"{name}_sampling_error"] = own, "the part of that error from sampling"
    found = labelled(
        **variables,
        mean_infected=(("point", mean), "mean number infected"),
        mean_infected_se=(("point", error), "standard error of the mean number infected"),
        weight=(("point", in_window), "1 near the threshold, and 0 where a point did not count"),
    )
    coordinates = {"n_nodes": ("point", n_nodes), curves[0].parameter: ("point", x)}
    return found.assign_coords(coordinates).assign_attrs(parameter=curves[0].parameter)


def _means_without_each_group(curves: list[_SizeCurve]) -> Floats:
    """Over groups and points. Sizes may share random numbers, so a group spans them all."""
    n_groups = min(_MOST_GROUPS, *(curve.n_infected.shape[1] for curve in curves))

    def without(group: int, by_replicate: Floats) -> Floats:
        return np.asarray(np.delete(by_replicate, slice(group, None, n_groups), 1).mean(axis=1))

    rows = [[without(group, curve.n_infected) for curve in curves] for group in range(n_groups)]
    return np.array([np.concatenate(row) for row in rows])


def _jackknife_error(left_out: Floats) -> Floats:
    return np.asarray(np.sqrt((len(left_out) - 1) * left_out.var(axis=0)))


def _errors(
    points: CurvePoints, plain: Collapse, fit: Collapse, left_out: Floats
) -> tuple[Floats, Floats]:
    """From sampling, and in all. Student's factor allows for an error from few groups."""
    from scipy.special import ndtri, stdtrit

    resampled = (points._replace(log_y=np.log(mean)) for mean in left_out)
    refits = np.array([refit(own, fit, with_corrections=True) for own in resampled])
    sampling = _jackknife_error(refits) * stdtrit(len(left_out) - 1, 0.95) / ndtri(0.95)
    # Two sizes cannot tell corrections from exponents, so the drift is that of the plain fit.
    larger = points._replace(weights=points.weights * (points.log_size > points.log_size.min()))
    drift = _DRIFT_FACTOR * np.subtract(refit(larger, plain), plain)
    return sampling, np.sqrt(sampling**2 + drift**2 + np.subtract(fit, plain) ** 2)


def _require_a_transition(plain: Collapse, fit: Collapse, parameter: str, x: Floats) -> None:
    is_scaling = _MARGIN < plain.size_exponent < 1 - _MARGIN and plain.width_exponent > _MARGIN
    if not (is_scaling and 0 < plain.threshold < 1 and 0 < fit.threshold < 1):
        raise InputError(
            f"The curves show no continuous transition for {parameter} from {x.min():g} to "
            f"{x.max():g}. Give values on both sides of the threshold: below it the mean number "
            "infected hardly grows with the network's size, and above it, it grows in proportion. "
            "If they do lie on both sides, give closer values or more runs."
        )


def _curves_in(results: Any) -> list[_SizeCurve]:
    given = list(results) if isinstance(results, list | tuple) else [results]
    curves = [curve for result in given for curve in _curves_of(result)]
    sizes = sorted({curve.n_nodes for curve in curves})
    if len(sizes) < _FEWEST_SIZES:
        raise InputError(
            f"A collapse needs networks of at least three sizes, and has {len(sizes)}; give a "
            "random network several n_nodes, or give results on several networks."
        )
    if len(sizes) < len(curves):
        raise InputError("Two results are on networks of one size; give one for each size.")
    if len(names := sorted({curve.parameter for curve in curves})) > 1:
        raise InputError(f"The results vary {listed(names)}; vary the same parameter in all.")
    records = [json.loads(result.attrs.get("provenance", "{}")) for result in given]
    if any(x.get("networks") == 1 and "fingerprint" not in x["network"] for x in records):
        warn(
            "Only one network of a size was drawn, so the errors leave out how networks differ. "
            f"Give {option('networks')} 20 or more.",
            "one_network",
        )
    return curves


def _curves_of(result: Any) -> list[_SizeCurve]:
    known = getattr(result, "data_vars", {})
    moments = known.get("size_moments", known.get("prevalence_moments"))
    if moments is None or moments.isnull().any():
        raise InputError(
            "results lacks the values on each network that a collapse needs; give what "
            "outbreak_sizes or endemic_state returns. One from before version 0.3.0 must be rerun."
        )
    shares = moments.sel(order=1)
    if "n_nodes" not in shares.dims:
        shares = shares.drop_vars("n_nodes", errors="ignore")
        shares = shares.expand_dims(n_nodes=[int(result.n_nodes)])
    others = [str(name) for name in shares.dims if name not in ("n_nodes", "replicate")]
    varied = [name for name in others if shares.sizes[name] > 1]
    if len(varied) > 1:
        raise InputError(
            f"results varies {listed(varied)}; choose a value of all but one, as in "
            f"results.sel({varied[0]}=...)."
        )
    x = shares[varied[0]].values if varied else np.empty(0)
    if x.dtype.kind not in "iuf" or len(np.unique(x)) < _FEWEST_VALUES or np.isinf(x).any():
        raise InputError(
            "A collapse needs at least five finite values of one parameter, such as the "
            "transmissibility or the rate; give ten or more around the threshold."
        )
    if shares.sizes["replicate"] < _FEWEST_REPLICATES:
        raise InputError(
            "The errors of a collapse need at least four networks of each size, or four runs on a "
            f"single one; raise {option('networks')} or {option('runs')}."
        )
    table = shares.transpose("n_nodes", *varied, "replicate", ...).values
    return [
        _SizeCurve(size, varied[0], x.astype(np.float64), size * own.reshape(len(x), -1))
        for size, own in zip(shares["n_nodes"].values.tolist(), table, strict=True)
    ]
