"""The layout that docs/engineers/architecture.md promises, beyond the layers that import-linter holds."""

import ast
from collections import defaultdict
from pathlib import Path

import networkx as nx
import pytest

from tests.helpers import ROOT

PACKAGES = ("clsc_core", "pages")


@pytest.fixture(scope="module")
def modules():
    files = [file for package in PACKAGES for file in (ROOT / package).rglob("*.py")]
    return {file.relative_to(ROOT): ast.parse(file.read_text(encoding="utf-8")) for file in files}


def imported_folders(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith(PACKAGES):
            for alias in node.names:
                path = Path(*node.module.split("."), alias.name)
                yield next(each for each in (path, *path.parents) if (ROOT / each).is_dir())


def test_folders_import_each_other_one_way(modules):
    imports = nx.DiGraph((file.parent, folder) for file, tree in modules.items() for folder in imported_folders(tree))
    # The package's own few modules are layers, at the top and at the bottom.
    imports.remove_node(Path("clsc_core"))
    assert [folders for folders in nx.strongly_connected_components(imports) if len(folders) > 1] == []


def test_no_two_classes_share_a_name(modules):
    files = defaultdict(list)
    for file, tree in modules.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                files[node.name].append(file)
    # The solver contract asks each solver for a class of this name.
    del files["Parameters"]
    assert {name: each for name, each in files.items() if len(each) > 1} == {}
