"""Results on disk, as netCDF."""

import datetime
import io
import json
import os
import sys
from collections.abc import Hashable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..base.errors import InputError
from ..base.files import PathLike, replacing
from ..base.text import spreadsheet_safe
from ..networks.labels import label_array
from ..runs.jobs import describe
from .migration import with_verdict
from .provenance import as_label
from .tables import to_table
from .variables import FORMAT_VERSION

_AS_JSON = "labels_as_json"
_ONLY_VARIABLE = "only_variable"
_MOMENTS: dict[str, Any] = {
    "datetime": datetime.datetime,
    "date": datetime.date,
    "time": datetime.time,
}


def save(result: xr.Dataset | xr.DataArray, path: PathLike) -> None:
    """Write a result as netCDF, which plain xarray also opens. A failure keeps the old file.

    A path that ends in .csv gets the table of `to_table` instead, which `load` does not read.

    Examples
    --------
    >>> import tempfile, pathlib, hubspread as hs
    >>> result = hs.outbreak_sizes(hs.ErdosRenyi(100, 3), hs.DiscreteSIR(0.5), runs=10)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hs.save(result, pathlib.Path(folder, "sizes.nc"))
    ...     hs.load(pathlib.Path(folder, "sizes.nc")).identical(result)
    True
    """
    if Path(path).suffix.lower() == ".csv":
        _write_table(to_table(result), path)
        return
    if isinstance(result, xr.DataArray):
        name = str(result.name or "value")
        dataset = result.to_dataset(name=name).assign_attrs({_ONLY_VARIABLE: name})
    elif isinstance(result, xr.Dataset):
        dataset = result
    else:
        raise InputError(
            f"result is a {type(result).__name__}; give a dataset that a verb returned. Keep a "
            "network with write_network, and an Outbreak with its seed or to_dataframe()."
        )
    dataset = _with_plain_labels(dataset).assign_attrs(format_version=FORMAT_VERSION)
    # HDF5 copes badly with a full disk, so the file is put together in memory.
    content = io.BytesIO()
    checksums = {
        name: {"fletcher32": True}
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "fiu" and variable.ndim and variable.size
    }
    _require_hdf5()
    dataset = dataset.drop_encoding().compute()
    try:
        with _without_cluster():
            dataset.to_netcdf(content, engine="h5netcdf", encoding=checksums)
    except (TypeError, ValueError) as error:
        raise InputError(f"netCDF cannot hold this result: {error}. Drop that part.") from error
    with replacing(path) as draft:
        draft.write_bytes(content.getbuffer())


def _write_table(table: Any, path: PathLike) -> None:
    for name in table.columns:
        if table[name].dtype.kind == "O":
            table[name] = table[name].map(lambda x: spreadsheet_safe(str(x)), na_action="ignore")
    with replacing(path) as draft:
        table.rename(columns=spreadsheet_safe).to_csv(draft, index=False, errors="backslashreplace")


def load(path: PathLike) -> Any:
    """Read a result that `save` wrote, whole, into memory."""
    name = repr(os.fspath(path))
    if not Path(path).is_file():
        raise InputError(f"path is {name}, which is not a file; give one that save wrote.")
    _require_hdf5()
    try:
        dataset = xr.load_dataset(path, engine="h5netcdf", decode_timedelta=False)
    except PermissionError as error:
        raise InputError(f"{name} may not be read; change its permissions.") from error
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(
            f"{name} is damaged or is not netCDF; give a file that save wrote."
        ) from error
    version = dataset.attrs.get("format_version")
    if not isinstance(version, int | np.integer):
        raise InputError(f"{name} is not a hubspread result; open it with xarray.open_dataset.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, newer than this hubspread reads; "
            "upgrade hubspread."
        )
    dataset.attrs = {
        key: value.item() if isinstance(value, np.generic) else value
        for key, value in dataset.attrs.items()
    }
    for axis, labels in list(dataset.coords.items()):
        if labels.attrs.get(_AS_JSON):
            values = (json.loads(text, object_hook=_as_moment) for text in labels.values.ravel())
            dataset = _with_labels(dataset, axis, label_array(map(as_label, values)))
        elif axis == "node" and labels.dtype.kind in "UT":
            dataset = _with_labels(dataset, axis, labels.values.astype(object).ravel())
    if _ONLY_VARIABLE in dataset.attrs:
        return dataset[dataset.attrs[_ONLY_VARIABLE]]
    return with_verdict(dataset)


def _require_hdf5() -> None:
    """Load the libraries first, so that their failure is not blamed on the file or the result."""
    try:
        import h5netcdf  # noqa: F401
        import h5py  # noqa: F401
    except Exception as error:  # one built for another NumPy raises ValueError
        raise InputError(
            f"The libraries for netCDF do not load ({error}). Install them again with: "
            "pip install --upgrade h5py h5netcdf."
        ) from error


def _without_cluster() -> AbstractContextManager[Any]:
    """Beside a Dask client, xarray would ask the scheduler to lock a file that is in memory."""
    dask = sys.modules.get("dask")
    return dask.config.set(scheduler=dask.get) if dask else nullcontext()


def _with_labels(dataset: xr.Dataset, name: Hashable, labels: Any) -> xr.Dataset:
    if dataset[name].dims != (name,):
        return dataset.assign_coords(
            {name: (dataset[name].dims, labels.reshape(dataset[name].shape))}
        )
    return dataset.assign_coords({name: pd.Index(labels, dtype=labels.dtype, tupleize_cols=False)})


def _with_plain_labels(dataset: xr.Dataset) -> xr.Dataset:
    """netCDF holds numbers or text; tuples, dates and mixed labels go in as JSON."""
    for name, coordinate in list(dataset.coords.items()):
        labels = coordinate.values.ravel().tolist() if coordinate.dtype == object else []
        if not all(isinstance(label, str) and label.isprintable() for label in labels):
            texts = np.array([json.dumps(_described(label)) for label in labels], object)
            dataset = _with_labels(dataset, name, texts)
            dataset[name].attrs[_AS_JSON] = 1
    return dataset


def _described(label: Any) -> Any:
    if isinstance(label, tuple):
        return [_described(part) for part in label]
    kind = next((name for name, kind in _MOMENTS.items() if isinstance(label, kind)), None)
    return describe(label) if kind is None else {kind: label.isoformat()}


def _as_moment(described: dict[str, Any]) -> Any:
    kind = next((name for name in _MOMENTS if name in described), None)
    return described if kind is None else _MOMENTS[kind].fromisoformat(described[kind])
