"""Results on disk, as netCDF."""

import io
import json
import os
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..base.errors import InputError
from ..base.files import PathLike, replacing
from ..networks.labels import label_array
from ..runs.jobs import describe
from .migration import with_verdict
from .provenance import as_label
from .variables import FORMAT_VERSION

_AS_JSON = "labels_as_json"
_ONLY_VARIABLE = "only_variable"


def save(result: xr.Dataset | xr.DataArray, path: PathLike) -> None:
    """Write a result as netCDF, which plain xarray also opens. A failure keeps the old file.

    Examples
    --------
    >>> import tempfile, pathlib, hubspread as hs
    >>> result = hs.outbreak_sizes(hs.ErdosRenyi(100, 3), hs.DiscreteSIR(0.5), runs=10)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hs.save(result, pathlib.Path(folder, "sizes.nc"))
    ...     hs.load(pathlib.Path(folder, "sizes.nc")).identical(result)
    True
    """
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
    if "node" in dataset.coords and dataset["node"].attrs.get(_AS_JSON):
        labels = (as_label(json.loads(text)) for text in dataset["node"].values.ravel())
        dataset = _with_labels(dataset, label_array(labels))
    elif "node" in dataset.coords and dataset["node"].dtype.kind in "UT":
        dataset = _with_labels(dataset, dataset["node"].values.astype(object).ravel())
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


def _with_labels(dataset: xr.Dataset, labels: Any) -> xr.Dataset:
    if dataset["node"].ndim == 0:
        return dataset.assign_coords(node=xr.Variable((), labels.reshape(())))
    return dataset.assign_coords(node=pd.Index(labels, dtype=labels.dtype, tupleize_cols=False))


def _with_plain_labels(dataset: xr.Dataset) -> xr.Dataset:
    """netCDF holds numbers or text; tuples and mixed labels go in as JSON."""
    if "node" not in dataset.coords or dataset["node"].dtype != object:
        return dataset
    labels = dataset["node"].values.ravel().tolist()
    if all(isinstance(label, str) and label.isprintable() for label in labels):
        return dataset
    texts = np.array([json.dumps(describe(label)) for label in labels], object)
    dataset = _with_labels(dataset, texts)
    dataset["node"].attrs[_AS_JSON] = 1
    return dataset
