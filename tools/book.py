"""The notebooks as the other tools see them."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parent.parent
INDEX = ROOT / "index.ipynb"
DIRECTIVE = re.compile(r"^#\| *(.*)\n?", re.MULTILINE)
# The folders of nbs/ in the order of the book, with their titles.
PARTS = {
    "method": "The method",
    "examples": "Worked examples",
    "algebra": "Exact arithmetic",
    "syntax": "From text to a problem",
    "charts": "Charts",
    "solving": "Solutions",
    "spectra": "Eigenvalues",
    "collocation": "Any coefficient",
    "counting": "Counting levels",
    "linear": "Linear problems on a grid",
    "waves": "Resonances and scattering",
    "nonlinear": "Nonlinear equations",
    "plane": "Two variables",
    "answers": "What you get back",
    "": "The package",
}


def notebooks() -> list[Path]:
    "The index, and then the parts in the order of the book."
    chapters = (path for folder in PARTS for path in sorted((ROOT / "nbs" / folder).glob("*.ipynb")))
    return [INDEX, *(path for path in chapters if path.resolve() != INDEX)]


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
