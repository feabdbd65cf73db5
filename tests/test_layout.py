"""Imports run one way, from each part to the parts before it."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parent.parent / "bandode"
FOUNDATION = ["errors", "limits", "memory", "progress"]
PARTS = ["algebra", "method", "syntax", "charts", "collocation", "counting", "solving", "spectra", "linear"]
PARTS += ["waves", "nonlinear", "plane", "answers"]
ORDER = FOUNDATION + PARTS  # the public calls stand above them all
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


def imported(module):
    "The first name after `bandode` in each import of a module."
    package = ".".join(["bandode", *module.parts[:-1]])
    for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            names = [resolve_name("." * node.level + (node.module or ""), package)]
        yield from ((name + ".").split(".")[1] for name in names if name.split(".")[0] == "bandode")


@pytest.mark.parametrize("part", ORDER)
def test_a_part_imports_only_from_those_before_it(part):
    allowed = ORDER[: ORDER.index(part) + 1]
    for module in (module for module in MODULES if module.parts[0].removesuffix(".py") == part):
        assert set(imported(module)) <= set(allowed), module


def test_every_folder_has_its_place_in_the_order():
    assert {module.parts[0] for module in MODULES if len(module.parts) > 1} <= set(PARTS)
