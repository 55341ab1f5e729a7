"""Populations from TOML files, in the schema of diseases and plans."""

from pathlib import Path
from typing import Any

from ..base.checks import shown
from ..base.errors import InputError
from ..base.files import PathLike
from ..formats.paths import checked_path, reading
from ..formats.reading import read_network
from ..models.files import call_with_keys, object_from, toml_table
from .census import generate_people
from .population import Population
from .rules import Groups, Mixing

#: Where these keys hold text, it is a path from the folder of the TOML file.
_PATHS = "people", "ages", "households", "matrix", "path", "nodes"
_LAYERS: dict[str, Any] = {"Groups": Groups, "Mixing": Mixing, "Network": read_network}


def read_population(path: PathLike) -> Population:
    """A population from a TOML file whose keys are the arguments of `Population`.

    ``people`` is a file's name, or a table with the arguments of `generate_people`, whose seed is
    0 by default. Each layer is a table such as ``[layers.home]``, with the ``type`` "Groups",
    "Mixing" or "Network" and the arguments of `Groups`, `Mixing` or `read_network`. Files are
    looked for beside the TOML file. "example:town" is an example, and its numbers no estimates.

    Examples
    --------
    >>> import hubspread as hs
    >>> hs.read_population("example:town")
    <Population: 5,000 people in 'home', 'school', 'work' and 'community'>
    """
    with reading(path):
        folder = checked_path(path).parent
        table = _with_paths(toml_table(path, "populations"), folder)
        if not isinstance(layers := table.get("layers"), dict):
            raise InputError(
                "It names no layers, so it is no population. Begin each with a line such as "
                '[layers.home], followed by type = "Groups" and attribute = "household".'
            )
        table["layers"] = {
            name: object_from(_with_paths(own, folder), f"the layer {shown(name)}", _LAYERS)
            for name, own in layers.items()
        }
        if isinstance(people := table.get("people"), dict):
            arguments = {"seed": 0} | _with_paths(people, folder)
            table["people"] = call_with_keys(generate_people, arguments, "[people]")
        population: Population = call_with_keys(Population, table, "")
        return population


def _with_paths(table: Any, folder: Path) -> Any:
    if not isinstance(table, dict):
        return table
    paths = [key for key in _PATHS if isinstance(table.get(key), str)]
    return table | {key: folder / checked_path(table[key]) for key in paths}
