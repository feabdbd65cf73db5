"""Install bandode as a user would, in a clean environment outside the checkout, and use it."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from book import ROOT

QUARTIC_GROUND_STATE = "1.06036209048418289964704601"
INSPECTION = """
import importlib.resources, importlib.util, sys
import bandode
for module in sys.argv[1:]:
    importlib.import_module(module)
from bandode.band import band_matrix  # a path of the first release
assert bandode.__file__.startswith(sys.prefix), f"imported {bandode.__file__}"
assert importlib.resources.files(bandode).joinpath("py.typed").is_file(), "py.typed is missing"
assert not any(map(importlib.util.find_spec, ["nbdev", "fastcore", "IPython"])), "development tools came too"
"""


def run(folder: Path, *command: str | Path) -> str:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["MPLBACKEND"] = "Agg"
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900, check=False
    )
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))}\nfailed:\n{done.stdout}{done.stderr}")
    return done.stdout


def build_wheel(folder: Path) -> Path:
    # Built from a copy, so that nothing left in build/ can slip into the wheel.
    source = folder / "source"
    shutil.copytree(ROOT / "bandode", source / "bandode")
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, source)
    run(folder, sys.executable, "-m", "build", "--wheel", "--outdir", folder, source)
    return next(folder.glob("*.whl"))


def modules(origin: str) -> list[str]:
    "Every module that the installation must hold, in all the subpackages."
    if origin == "git":
        paths = map(Path, run(ROOT, "git", "ls-tree", "-r", "--name-only", "HEAD", "bandode").splitlines())
    else:
        paths = (path.relative_to(ROOT) for path in (ROOT / "bandode").rglob("*.py"))
    return [".".join(p.with_suffix("").parts) for p in paths if p.suffix == ".py" and p.stem[0] != "_"]


def readme_example() -> str:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example = re.search(r"^```python\n(.*?)^```", readme, re.MULTILINE | re.DOTALL)
    return example[1] if example else sys.exit("README.md has no Python example")


def check(folder: Path, requirement: str | Path, expected: list[str]) -> None:
    venv.create(folder / "env", symlinks=True)
    python, bandode = folder / "env/bin/python", folder / "env/bin/bandode"
    run(folder, sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", requirement)
    run(folder, python, "-c", INSPECTION, *expected)
    run(folder, python, "-m", "bandode", "--help")
    levels = run(folder, bandode, "eigs", "-f'' + x^4 f = E f", "-n", "2", "--digits", "30")
    if QUARTIC_GROUND_STATE not in levels:
        sys.exit(f"the command did not print {QUARTIC_GROUND_STATE}...:\n{levels}")
    run(folder, python, "-c", readme_example())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("origin", choices=["wheel", "git"], help="git installs the last commit")
    origin = parser.parse_args().origin
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        requirement = build_wheel(folder) if origin == "wheel" else f"git+{ROOT.as_uri()}"
        check(folder, requirement, modules(origin))
    print(f"Installed from {origin}: every module imports, and the command and the README's example run.")
