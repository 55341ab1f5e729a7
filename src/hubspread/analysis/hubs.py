"""The part that hubs play: growth after the first one, and boosted infections by degree."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from ..base import checks
from ..base.errors import InputError
from ..models.contagions import Synergy
from ..results.intervals import unless_unanimous
from ..results.outbreak import Outbreak
from .distributions import log_bins, log_edges
from .samples import describe, labelled, only_over, over_runs, variable

_LAGS = 21


def growth_after_hub(result: xr.Dataset, window: float | None = None) -> xr.Dataset:
    """Fit ln I = a0 + a1 (t - t_hub) for 0 <= t - t_hub <= window (Lee and Lee 2019, Fig. 3).

    Each run's ln I is interpolated from its times to reach each size, at evenly spaced lags,
    so the result needs a fine grid of sizes, as the default is. Runs that infect no hub, or
    whose record ends within the window, are left out.

    Parameters
    ----------
    window
        By default the median time from the first hub to a tenth of the largest size reached.

    Returns
    -------
    xarray.Dataset
        ``intercept`` (a0), ``growth_rate`` (a1), ``growth_rate_se``, ``window`` and ``n_runs``;
        over ``lag``, ``mean_log_infected`` and ``sd_log_infected``.
    """
    times = over_runs(result, "time_to_reach", "n_infected").dropna("n_infected", how="all")
    lags = times - only_over(variable(result, "hub_time"), "run")
    sizes = times["n_infected"].values
    if window is None and len(sizes):
        until_tenth = lags.values[:, np.searchsorted(sizes, sizes[-1] / 10)]
        window = float(np.median(until_tenth[until_tenth > 0])) if any(until_tenth > 0) else None
    if window is None:
        raise InputError(
            "No run grew for long after its first hub; give a window, or use a larger network."
        )
    window = checks.positive("window", window)
    lags = lags.isel(run=((lags >= window).any("n_infected") & (lags <= 0).any("n_infected")))
    if not lags.sizes["run"]:
        raise InputError(
            f"window is {window:.4g}, and no run's record spans that long from its first hub; "
            "give a shorter window, or use the default sizes of infection_times."
        )
    grid = np.linspace(0, window, _LAGS)
    rows = [np.interp(grid, row[row == row], np.log(sizes[row == row])) for row in lags.values]
    logs = xr.DataArray(rows, {**lags["run"].coords, "lag": grid}, ("run", "lag"))
    slopes, intercepts = np.polyfit(grid, logs.values.T, 1)
    rate, rate_error, _ = describe(lags["run"].copy(data=slopes))
    mean, _, sd = describe(logs)
    return labelled(
        intercept=(intercepts.mean(), "fitted ln I at the first hub's infection"),
        growth_rate=(rate, "fitted growth of ln I in unit time"),
        growth_rate_se=(rate_error, "standard error of the growth rate"),
        window=(window, "longest lag fitted"),
        n_runs=(len(rows), "runs fitted"),
        mean_log_infected=(mean, "mean of ln I"),
        sd_log_infected=(sd, "standard deviation of ln I"),
    )


def synergy_infections(outbreak: Outbreak) -> pd.DataFrame:
    """The outbreak's table of infections, with each node's ``degree``."""
    if not isinstance(outbreak, Outbreak) or not isinstance(outbreak.model, Synergy):
        raise InputError(f"outbreak is {checks.shown(outbreak)}; give one simulated with Synergy.")
    return outbreak.to_dataframe().assign(degree=outbreak._fixed_network.degrees[outbreak._nodes])


def boosted_share(
    outbreaks: Outbreak | Iterable[Outbreak], *, bins_a_decade: int = 5
) -> xr.Dataset:
    """The share of infections that a boosted exposure caused, by the infected node's degree.

    Parameters
    ----------
    outbreaks
        One or several from `simulate` with `Synergy`. Index cases are left out.

    Returns
    -------
    xarray.Dataset
        Over logarithmic bins of ``degree``: ``share``, ``n_infections`` and ``share_se``, which
        comes from the scatter between outbreaks and so is NaN for a single one.

    Examples
    --------
    >>> import hubspread as hs
    >>> path = hs.Network.from_edges([(1, 2), (2, 3)])
    >>> outbreak = hs.simulate(path, hs.Synergy(1, 1), start=1)
    >>> hs.analysis.boosted_share(outbreak).share.values
    array([0., 0.])
    """
    listed = list(outbreaks) if isinstance(outbreaks, Iterable) else [outbreaks]
    if not listed:
        raise InputError("outbreaks is empty; give at least one simulated with Synergy.")
    tables = [table[table["infector"].notna()] for table in map(synergy_infections, listed)]
    degrees = np.concatenate([table["degree"].to_numpy(np.int64) for table in tables])
    edges = log_edges(degrees[degrees > 0], bins_a_decade)

    def count(degrees: pd.Series) -> xr.DataArray:
        return xr.DataArray(np.diff(np.searchsorted(np.sort(degrees), edges)), dims="degree")

    infections = xr.concat([count(table["degree"]) for table in tables], "run")
    boosted = xr.concat([count(table["degree"][table["boosted"]]) for table in tables], "run")
    total, groups = infections.sum("run"), (infections > 0).sum("run")
    share = boosted.sum("run") / total.where(total > 0)
    squares = ((boosted - share * infections) ** 2).sum("run")
    error = np.sqrt(squares * groups / (groups - 1).where(groups > 1)) / total
    error = unless_unanimous(np.asarray(error), total.values, 1)
    return labelled(
        share=(share, "share of infections by a boosted exposure"),
        share_se=(("degree", error), "standard error of that share"),
        n_infections=(total, "infections of nodes in this bin"),
    ).assign_coords(log_bins("degree", edges, whole=True))
