"""A class's name says which class it is, wherever it is met."""

import ast
from collections import Counter
from pathlib import Path

import hubspread as hs


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_bytes()) for path in Path(hs.__file__).parent.rglob("*.py"))
    names = Counter(
        node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
