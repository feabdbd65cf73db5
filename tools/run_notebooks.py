"""Execute the notebooks named (by default, all), slow cells included, and store their outputs."""

import sys
from pathlib import Path

import nbformat
from book import directives, notebooks
from nbclient import NotebookClient


def execute(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if "eval:false" in directives(cell):
            cell.metadata["tags"] = ["skip-execution"]
    NotebookClient(notebook, coalesce_streams=True, record_timing=False, store_widget_state=False).execute(
        cwd=path.parent
    )
    for cell in notebook.cells:  # a progress bar that has cleared itself leaves only carriage returns
        if "outputs" in cell:
            cell.outputs = [o for o in cell.outputs if o.get("name") != "stderr" or o.text.strip()]
    # The kernel's account of itself would differ from one machine to the next.
    notebook.metadata["language_info"] = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or notebooks():
        print(path.name, flush=True)
        execute(path)
