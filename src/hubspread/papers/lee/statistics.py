"""Statistics of timing studies that several figures share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from ..claims import Measured, along, jackknife

#: The paper's fastest and slowest runs, and its theory's start, are all taken at this size.
EARLY_SIZE = 100


def curve(result: xr.Dataset, statistic: Callable[[xr.Dataset], xr.DataArray]) -> xr.Dataset:
    """``value`` and ``value_se`` of a statistic over one dimension."""
    values, errors = jackknife(result, statistic)
    return xr.Dataset({"value": values, "value_se": (values.dims, errors)})


def relative_sd(result: xr.Dataset, name: str) -> xr.Dataset:
    """The `curve` of a variable's standard deviation over its mean."""
    values = result[name].astype(float)
    values = values.where(values.mean("run") > 0, drop=True)
    return curve(values.to_dataset(), lambda at: at[name].std("run", ddof=1) / at[name].mean("run"))


def between(table: xr.Dataset, low: float, high: float = np.inf) -> list[tuple[str, Measured]]:
    """The points of a `curve` in a range of times or sizes, for `everywhere`."""
    dimension: Any = table["value"].dims[0]
    part = table.sel({dimension: slice(low, high)})
    label = "t = {:,.0f}" if dimension == "time" else "I = {:,.0f}"
    return along(label, part["value"], part["value_se"])
