"""The crate's modules use each other one way only, and each name of a type means one type."""

import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).parent.parent / "rust" / "branchwave" / "src"
# Each may use only those after it.
LAYERS = [
    *["fuzzing", "internal", "solve", "run", "methods", "checkpoint", "evidence", "stats"],
    *["weights", "trees", "walls", "guide", "inspect", "options", "problem", "boundary", "data"],
    *["units", "equations", "equation", "domain", "formula"],
    *["points", "estimate", "pool", "simd", "cancel", "text", "error"],
]


def code(path):
    """Without its tests and comments."""
    text = path.read_text(encoding="utf-8").split("#[cfg(test)]\nmod tests {")[0]
    return re.sub(r"//.*", "", text)


def files(folder):
    return [path for path in folder.rglob("*.rs") if path.name != "tests.rs"]


def test_modules_use_only_lower_layers():
    assert {path.stem for path in SOURCE.iterdir()} == {*LAYERS, "lib"}
    for path in files(SOURCE):
        own = path.relative_to(SOURCE).parts[0].removesuffix(".rs")
        if own != "lib":
            used = set(re.findall(r"crate::([a-z_]+)\b", code(path))) & set(LAYERS)
            assert used <= set(LAYERS[LAYERS.index(own) :]), path


def test_no_files_of_a_folder_use_each_other():
    for folder in {path.parent for path in files(SOURCE)} - {SOURCE}:
        siblings = {path.stem: path for path in files(folder) if path.parent == folder}
        uses = {name: re.findall(r"super::(\w+)", code(path)) for name, path in siblings.items()}
        TopologicalSorter(uses).prepare()  # raises on a cycle


def test_no_name_of_a_type_is_defined_twice():
    definition = re.compile(r"^(?:pub\S* )?(?:struct|enum|trait|type) (\w+)", re.MULTILINE)
    names = Counter(name for path in files(SOURCE) for name in definition.findall(code(path)))
    assert [name for name, count in names.items() if count > 1] == []
