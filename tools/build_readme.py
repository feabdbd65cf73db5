"""Write README.md and its pictures from the outputs stored in index.ipynb."""

import re
import shutil
from pathlib import Path

from book import INDEX, ROOT, for_readers
from nbconvert import MarkdownExporter
from traitlets.config import Config

PICTURES = "docs/readme"
# HTML and LaTeX outputs are left out: a README is also read as plain text.
FORMATS = ["image/png", "image/svg+xml", "text/markdown", "text/plain"]


def write_readme(root: Path) -> None:
    notebook = for_readers(INDEX)
    for cell in notebook.cells:
        if not cell.source:
            cell.metadata["transient"] = {"remove_source": True}
    exporter = MarkdownExporter(Config({"NbConvertBase": {"display_data_priority": FORMATS}}))
    text, resources = exporter.from_notebook_node(notebook, {"output_files_dir": PICTURES})
    text = re.sub(r"(\n *){2,}\n", "\n\n", text).strip()
    notice = "<!-- Generated from index.ipynb by `make readme`. -->"
    (root / "README.md").write_text(f"{text}\n\n{notice}\n", encoding="utf-8")
    shutil.rmtree(root / PICTURES, ignore_errors=True)
    for name, picture in resources["outputs"].items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(picture)


if __name__ == "__main__":
    write_readme(ROOT)
