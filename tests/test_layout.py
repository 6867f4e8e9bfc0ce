"""Each room of the code uses only those below it."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
ROOMS = [
    "dashboard.commands",
    "dashboard.talks",
    "dashboard.chapters",
    "dashboard.views",
    "dashboard.shell",
    "core.examples",
    "core.calibration",
    "core.files",
    "core.sampled",
    "core.maps",
    "core.linear",
]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


@pytest.mark.parametrize("room", ROOMS[1:])
def test_no_import_points_upward(room):
    above = tuple(ROOMS[: ROOMS.index(room)])
    paths = list(ROOT.joinpath(*room.split(".")).rglob("*.py"))
    assert paths
    assert [(p.name, name) for p in paths for name in imported(p) if name.startswith(above)] == []
