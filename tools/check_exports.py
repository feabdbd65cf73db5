"""Generate everything afresh in a temporary folder, and fail if the checkout differs from it."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from book import ROOT
from build_readme import PICTURES, write_readme

REMEDIES = {
    "nbs/**/*.ipynb": "make export",
    "bandode/**/*.py": "make export",
    "README.md": "make readme",
    f"{PICTURES}/*": "make readme",
}


def generate(root: Path) -> None:
    shutil.copytree(ROOT / "nbs", root / "nbs")
    shutil.copy(ROOT / "settings.ini", root)
    for command in "nbdev_clean", "nbdev_export":
        subprocess.run([Path(sys.executable).with_name(command)], cwd=root, check=True)
    write_readme(root)


def contents(root: Path, pattern: str) -> dict[Path, bytes]:
    paths = (path for path in root.glob(pattern) if ".ipynb_checkpoints" not in path.parts)
    return {path.relative_to(root): path.read_bytes() for path in paths}


def differences(fresh: Path) -> list[str]:
    found = []
    for pattern, remedy in REMEDIES.items():
        wanted, present = contents(fresh, pattern), contents(ROOT, pattern)
        found += [f"{name} comes from no notebook: delete it" for name in present if name not in wanted]
        found += [f"{name} is out of date: {remedy}" for name in wanted if wanted[name] != present.get(name)]
    return sorted(found)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        generate(Path(folder))
        if faults := differences(Path(folder)):
            sys.exit("\n".join(faults))
    print("bandode/ and README.md match the notebooks.")
