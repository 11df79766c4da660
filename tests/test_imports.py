"""Imports run one way. Those within functions, and those for type checking alone, count too."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for top in ("qccore", "dashboard")
    for path in (ROOT / top).rglob("*.py")
}


def _imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in MODULES else node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@cache
def imports():
    return {name: MODULES.keys() & _imported(path) for name, path in MODULES.items()}


def within(name, *packages):
    return f"{name}.".startswith(tuple(f"{package}." for package in packages))


@pytest.mark.parametrize("parent", ["qccore", "dashboard", "qccore.systems", "dashboard.pages"])
def test_no_packages_import_each_other_in_a_circle(parent):
    def package(name):
        return name.split(".")[parent.count(".") + 1]

    graph = {}
    for name, imported in imports().items():
        if name.startswith(f"{parent}."):
            inside = {package(one) for one in imported if one.startswith(f"{parent}.")}
            graph.setdefault(package(name), set()).update(inside - {package(name)})
    assert any(graph.values())
    assert set(TopologicalSorter(graph).static_order()) == set(graph)  # CycleError names a circle.


@pytest.mark.parametrize(
    ("package", "barred"),
    [
        ("qccore", ["dashboard"]),
        ("qccore.engine", ["qccore.winds", "qccore.radiances", "qccore.soundings", "qccore.flags"]),
    ],
)
def test_what_lies_below_knows_nothing_of_what_lies_above(package, barred):
    imported = {one for name, some in imports().items() if within(name, package) for one in some}
    assert imported and not [one for one in imported if within(one, *barred)]


def test_a_centre_s_steps_are_reached_through_the_chains_alone():
    doors = {
        "qccore.systems.shipped",
        "qccore.systems.own_steps",
        "qccore.systems.stored.hold",
        "qccore.systems.stored.screening",
        "qccore.systems.gsi.export",
        "qccore.systems.ufo.export",
        "qccore.systems.ufo.outline",
        "qccore.systems.cmc.winds.selection_rules",
    }
    outside = (some for name, some in imports().items() if not within(name, "qccore.systems"))
    assert {one for some in outside for one in some if within(one, "qccore.systems")} == doors
