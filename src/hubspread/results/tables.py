"""Any result as one tidy table."""

from typing import Any

import pandas as pd
import xarray as xr

from ..base.errors import InputError

_OWN_COLUMNS = "variable", "value", "se", "text"


def to_table(result: xr.Dataset | xr.DataArray) -> Any:
    """A result as one `pandas.DataFrame` with a row for each value, for R and for spreadsheets.

    The columns are ``variable``, each dimension and coordinate, ``value``, and its standard error
    ``se``. A dimension that a variable lacks is empty in its rows. Values that are no numbers stand
    in ``text``. For fewer rows, select first, as in ``to_table(result[["infected"]])``. `save`
    writes this table if the path ends in .csv.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.to_table(hs.theory.final_size(hs.Poisson(4), hs.DiscreteSIR([0.2, 0.5]))).round(3)
         variable  transmissibility  value
    0  final_size               0.2  0.000
    1  final_size               0.5  0.797
    """
    if isinstance(result, xr.DataArray):
        result = result.to_dataset(name=result.name or "result")
    if not isinstance(result, xr.Dataset) or not result.data_vars:
        raise InputError(
            f"result is a {type(result).__name__} without variables; give what a verb or a formula "
            "returned. An Outbreak has to_dataframe()."
        )
    result = result.rename({x: f"{x}_parameter" for x in _OWN_COLUMNS if x in result.coords})
    # A coordinate that no variable runs over, such as the chosen nodes, gets rows of its own.
    carried = {key for values in result.data_vars.values() for key in values.coords}
    result = result.reset_coords([x for x in result.coords if x not in {*carried, *result.dims}])
    errors = {f"{name}_se" for name in result.data_vars}
    parts = [_rows(result, str(name)) for name in result.data_vars if name not in errors]
    table = pd.concat(parts, ignore_index=True)
    last = [name for name in _OWN_COLUMNS[1:] if name in table]
    return table[[*table.columns.drop(last), *last]]


def _rows(result: xr.Dataset, name: str) -> Any:
    values = result[name]
    arrays = {str(key): values[key] for key in (*values.dims, *values.coords)}
    arrays["value" if values.dtype.kind in "biuf" else "text"] = values
    if f"{name}_se" in result:
        arrays["se"] = result[f"{name}_se"]
    columns = {key: x.broadcast_like(values).values.ravel() for key, x in arrays.items()}
    rows = pd.DataFrame({"variable": name, **columns})
    # Whole numbers, such as labels, would turn into floats beside the gaps in other rows.
    kinds = {key: "Int64" for key, column in columns.items() if column.dtype.kind in "iu"}
    return rows.astype(kinds | ({"value": float} if "value" in rows else {}))
