"""How every ensemble verb takes a random network, or a start, whose parameters are sequences."""

import json
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import xarray as xr

from ...networks.sweeps import Point, at_point, network_axes, over_networks
from ...runs.jobs import describe

_Verb = TypeVar("_Verb", bound=Callable[..., xr.Dataset])


def for_each_network(verb: _Verb) -> _Verb:
    """Call the verb for each point, with one seed, and with a checkpoint folder of its own."""

    @wraps(verb)
    def swept(network: Any, *arguments: Any, **options: Any) -> xr.Dataset:
        start = options.get("start")
        if not (axes := network_axes(network) | network_axes(start)):
            return verb(network, *arguments, **options)
        folder, record = options.get("checkpoint"), dict[str, Any]()

        def answer(point: Point) -> xr.Dataset:
            if folder is not None:
                name = ",".join(f"{axis}={value}" for axis, value in point.items())
                options["checkpoint"] = Path(folder, name)
            options["start"] = at_point(start, point)
            result = verb(at_point(network, point), *arguments, **options)
            own = json.loads(result.attrs.pop("provenance"))
            options["seed"] = own["seed"]  # if none was given, the first point drew or resumed it
            # What follows from the size, such as the default cut of a major outbreak, is left open.
            for key, value in own.items():
                record[key] = value if record.get(key, value) == value else None
            return result

        result: xr.Dataset = over_networks(axes, answer, verb.__name__)
        sweeps = {"network": network, "start": start}
        record |= {name: describe(given) for name, given in sweeps.items() if network_axes(given)}
        return result.assign_attrs(provenance=json.dumps(record))

    return cast(_Verb, swept)
