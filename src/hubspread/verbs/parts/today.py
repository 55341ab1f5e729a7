"""How a verb takes ``start=Today()``."""

import inspect
import json
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import xarray as xr

from ...base.errors import ArgumentError, InputError
from ...base.spelling import option
from ...engines.prepared import as_source, runs_key
from ...engines.present import Present, samples_of
from ...models.features import Feature
from ...models.starts import Today
from ...networks.labels import find_labels
from ...results.variables import date_coordinate
from .fitted_pasts import FittedPasts
from .line_list import require_known_links
from .posterior import Posterior
from .stored_pasts import stored_pasts

_Verb = TypeVar("_Verb", bound=Callable[..., xr.Dataset])


def from_today(verb: _Verb) -> _Verb:
    """The verb then gets the disease at its medians, and a `Present` that holds each sample."""
    signature = inspect.signature(verb)

    @wraps(verb)
    def going_on(*arguments: Any, **options: Any) -> xr.Dataset:
        if not isinstance(options.get("start"), Today):
            return verb(*arguments, **options)
        call = signature.bind(*arguments, **options)
        network, result = call.arguments["network"], call.arguments["model"]
        if options.get("start_time") is not None:
            raise InputError(f"Today() says when the runs begin; leave {option('start_time')} out.")
        present = present_of(result, network, options.get("workers"), options.get("progress"))
        call.arguments.update(model=Posterior.of(result).median_model, start=present)
        return _labelled(verb(*call.args, **call.kwargs), present)

    return cast(_Verb, going_on)


def present_of(
    result: Any, network: Any, workers: int | None = None, progress: bool | None = None
) -> Present:
    """What a `fit` or a `reconstruct` says of the end of today, on this network."""
    if not isinstance(result, xr.Dataset):
        raise ArgumentError(
            "start", "is Today(), which needs a result of reconstruct or fit as the model."
        )
    posterior, source = Posterior.of(result), as_source(network)
    if not posterior.model._has(Feature.CONTINUOUS_TIME):
        raise InputError(
            f"{type(posterior.model).__name__} counts generations, and has no present to go on "
            "from. Fit a continuous-time model such as SIR, or read the forecast in the fit."
        )
    posterior.warn_if_unsuited(source)
    if json.loads(result.attrs["provenance"])["verb"] == "fit":
        return FittedPasts.of(result, posterior).present(network, workers, progress)
    source = require_known_links(source)
    if not {"past_sample", "held_sample", "position"} <= set(result.variables) or (
        result.sizes.get("node") != result.attrs["n_nodes"]
    ):
        raise InputError("model is part of a reconstruct; select only among its samples.")
    labels = result["node"].values[np.argsort(result["position"].values)].tolist()
    nodes = find_labels(source.labels, labels, "The reconstruction")
    today, day_zero = result.attrs["today"], result.attrs.get("day_zero")
    clocks = [result.attrs["clock"] + today] * len(posterior.values)
    day = None if day_zero is None else day_zero + today
    return Present.of(*stored_pasts(result, posterior.model, nodes)).with_samples(
        posterior, clocks, day
    )


def _labelled(result: xr.Dataset, present: Present) -> xr.Dataset:
    """With the dates of its times, and each run's values."""
    if "time" in result.dims:
        result = result.assign_coords(date_coordinate(present.day_zero, result["time"].values))
    if "run" in result.dims and (samples := present._samples):
        job = json.loads(result.attrs["provenance"])
        keys = (runs_key(job["seed"], number) for number in range(job["networks"]))
        taken = [samples_of(key, range(job["runs"]), len(samples.values)) for key in keys]
        values = samples.values[np.concatenate(taken)].T
        result = result.assign_coords(
            {x: ("run", own) for x, own in zip(samples.paths, values, strict=True)}
        )
    return result
