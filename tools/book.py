"""The notebooks as the other tools see them."""

import re
import sys
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parent.parent
INDEX = ROOT / "index.ipynb"
NBS = ROOT / "nbs"
DIRECTIVE = re.compile(r"^#\| *(.*)\n?", re.MULTILINE)


class Part(NamedTuple):
    title: str
    job: str


# The folders of nbs/ in the order of the book. The last is nbs/ itself.
PARTS = {
    "method": Part("The method", "The paper's six stages, then the whole algorithm on one equation."),
    "examples": Part("Worked examples", "A tour, the paper's figures, and problems of each kind."),
    "algebra": Part("Exact arithmetic", "Precision, polynomials, operators and expressions."),
    "syntax": Part("From text to a problem", "Reading an equation as it is written on paper."),
    "charts": Part("Charts", "Where a solution lives, and the variable that suits it."),
    "solving": Part("Solutions", "The band method for a basis of solutions, with forcing and conditions."),
    "spectra": Part("Eigenvalues", "The band method for levels: locating, refining and checking them."),
    "collocation": Part("Any coefficient", "The second engine, which needs a coefficient only at points."),
    "counting": Part("Counting levels", "Which level is which: by inertia, or by the argument principle."),
    "linear": Part("Linear problems on a grid", "Eigenvalues and solutions by collocation."),
    "waves": Part("Resonances and scattering", "Problems whose solutions travel outwards."),
    "nonlinear": Part("Nonlinear equations", "Boundary value problems by Newton's method."),
    "plane": Part("Two variables", "Eigenvalues of partial differential operators."),
    "answers": Part("What you get back", "Checked numbers, functions, tables, plots and records."),
    "": Part("The package", "Errors and limits, the public calls, files and the command line."),
}


def chapters(folder: str) -> list[Path]:
    "The notebooks of one part, in order."
    return [path for path in sorted((NBS / folder).glob("*.ipynb")) if path.resolve() != INDEX]


def notebooks() -> list[Path]:
    "The index, and then the parts in the order of the book."
    listed = [path for folder in PARTS for path in chapters(folder)]
    for path in NBS.glob("[!.]*/**/*.ipynb"):
        if path not in listed and ".ipynb_checkpoints" not in path.parts:
            sys.exit(f"{path.relative_to(ROOT)} is in no part: add its folder to PARTS in tools/book.py")
    return [INDEX, *listed]


def directives(cell: NotebookNode) -> set[str]:
    "A cell's nbdev directives, without their spaces."
    return {directive.replace(" ", "") for directive in DIRECTIVE.findall(cell.source)}


def for_readers(path: Path) -> NotebookNode:
    "A notebook without its directives, its `#| hide` cells, and the code of its `#| echo: false` cells."
    notebook = nbformat.read(path, as_version=4)
    shown = []
    for cell in notebook.cells:
        marks = directives(cell)
        cell.source = "" if "echo:false" in marks else DIRECTIVE.sub("", cell.source).strip("\n")
        if "hide" not in marks and (cell.source or cell.get("outputs")):
            shown.append(cell)
    notebook.cells = shown
    return notebook
