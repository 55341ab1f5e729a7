"""Private parts of Numba are used in one file, and only in versions that have them."""

import ast
import re
import tomllib
from pathlib import Path

import numba
import pytest
from packaging.requirements import Requirement

from hubspread.base import numba_internals

FILE = Path(numba_internals.__file__)
#: What Numba's manual offers to those who extend it.
PUBLIC = {"numba", "numba.extending", "numba.core.cgutils", "numba.core.event", "numba.core.types"}
OVERRIDDEN = {
    "_CheckedFiles": ["save", "load", "_load_index", "_load_data", "_open_for_write"],
    "_CheckedCache": ["save_overload"],
    "_Unoptimised": [
        *("add_linking_library", "add_ir_module", "_optimize_functions", "_optimize_final_module"),
        *("_verify_declare_only_symbols", "_get_module_for_linking"),
    ],
    "_SharedFlags": ["copy"],
    "_ForLinking": ["compile_extra"],
    "_Callee": ["get_call_template"],
}


def numba_modules(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (name.name for name in node.names if name.name.startswith("numba"))
        elif isinstance(node, ast.ImportFrom) and node.module == "numba.core":
            yield from (f"numba.core.{name.name}" for name in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level and "numba" in node.module:
            yield node.module


def test_one_file_uses_them():
    sources = {path: path.read_text() for path in FILE.parents[1].rglob("*.py")}
    private = {
        path
        for path, source in sources.items()
        if set(numba_modules(source)) - PUBLIC or re.search(r"\b_nrt\b|\._compiler\b", source)
    }
    assert private == {FILE}


@pytest.mark.parametrize("name", OVERRIDDEN)
def test_what_is_overridden_still_exists(name):
    (base,) = getattr(numba_internals, name).__bases__
    assert [method for method in OVERRIDDEN[name] if not hasattr(base, method)] == []


def test_the_version_lies_between_two_bounds(request):
    project = tomllib.loads((request.config.rootpath / "pyproject.toml").read_text())["project"]
    (wanted,) = (x for x in map(Requirement, project["dependencies"]) if x.name == "numba")
    assert numba.__version__ in wanted.specifier
    assert {bound.operator for bound in wanted.specifier} == {">=", "<"}
