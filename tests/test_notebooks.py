"""Each part of the book is one test. Its notebooks share a process, as they do under plain `nbdev_test`."""

import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
NBS = ROOT / "nbs"
NOTEBOOKS = sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def cases():
    for folder in sorted({path.parent for path in NOTEBOOKS}):
        yield pytest.param(folder, "", id=folder.name)
    for path in NOTEBOOKS:
        if re.search(r'"#\| *slow\b', path.read_text(encoding="utf-8")):
            yield pytest.param(path, "slow", id=f"{path.stem}-slow", marks=pytest.mark.slow)


@pytest.mark.parametrize(("path", "flags"), list(cases()))
def test_notebooks(path, flags):
    nbdev_test = shutil.which("nbdev_test", path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        [nbdev_test, "--path", path, "--skip_folder_re", ".", "--n_workers", "0", "--flags", flags],
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=3600 if flags else 600,
        check=False,
    )
    # nbdev_test also exits with 0 when it has run nothing.
    if done.returncode or "Success." not in done.stdout:
        pytest.fail(done.stdout + done.stderr, pytrace=False)


def test_nbdev_finds_the_chapters_and_the_index():
    from nbdev.doclinks import nbglob

    found = sorted(nbglob(NBS, as_path=True))
    assert found == NOTEBOOKS
    assert ROOT / "index.ipynb" in [path.resolve() for path in found]
    assert len(found) > 1
