"""The package keeps the layers that pyproject.toml lists, and has no import cycles."""

import ast
import graphlib
import re
from collections import Counter
from pathlib import Path

import grimp
from importlinter.cli import lint_imports

import branchwave as bw

CONTRACTS = Path(__file__).parents[1] / "pyproject.toml"
PACKAGE = Path(bw.__file__).parent


def statements(path):
    return ast.parse(path.read_bytes()).body


def test_the_contracts_hold():
    assert lint_imports(str(CONTRACTS), no_cache=True) == 0


def test_no_module_is_in_a_cycle_with_its_package():
    """The contracts compare siblings only."""
    graph = grimp.build_graph("branchwave", cache_dir=None)
    modules = graph.modules - {"branchwave"}
    imports = {name: graph.find_modules_directly_imported_by(name) for name in modules}
    graphlib.TopologicalSorter(imports).prepare()


def test_the_library_takes_only_the_engine_from_the_top_of_the_package():
    graph = grimp.build_graph("branchwave", cache_dir=None)
    for name in graph.find_modules_that_directly_import("branchwave"):
        if not name.startswith(("branchwave._cli", "branchwave._reproduce")):
            for found in graph.get_import_details(importer=name, imported="branchwave"):
                assert re.fullmatch(
                    r"from \.+( import _core|_core import .*)", found["line_contents"]
                )


def test_subpackages_only_export():
    for path in PACKAGE.glob("*/__init__.py"):
        for node in statements(path)[1:]:
            assert isinstance(node, ast.ImportFrom) or ast.unparse(node).startswith("__all__"), path


def test_no_class_name_is_defined_twice():
    nodes = (node for path in PACKAGE.rglob("*.py") for node in statements(path))
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []
