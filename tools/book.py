"""The notebooks as the other tools see them."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parent.parent
INDEX = ROOT / "index.ipynb"
DIRECTIVE = re.compile(r"^#\| *(.*)\n?", re.MULTILINE)


def notebooks() -> list[Path]:
    "The index, the chapters and then the worked examples."
    found = (path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
    chapters = (path for path in found if path.resolve() != INDEX)
    return [INDEX, *sorted(chapters, key=lambda path: (len(path.parts), path))]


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
