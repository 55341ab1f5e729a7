"""What results of earlier versions lack."""

import xarray as xr

#: Up to version 0.2.0, a fit that failed said so only in a warning with these words.
_FAILED_FIT = "No values in the ranges fit:"


def with_verdict(result: xr.Dataset) -> xr.Dataset:
    """A fit with its attribute ``fits``; any other result as it is."""
    if "observed" not in result or "fits" in result.attrs:
        return result
    return result.assign_attrs(fits=int(_FAILED_FIT not in result.attrs.get("warnings", "")))
