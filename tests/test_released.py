"""What the first release (commit d2bf870) offered still works: its names, its calls and its pickles.

The two files in data/ were written by that release. In a recorded call `=` marks a default and `:` a
keyword-only argument.
"""

import importlib
import inspect
import json
import pickle
import subprocess
import sys
from functools import reduce
from pathlib import Path

import mpmath
import pytest

import bandode

DATA = Path(__file__).parent / "data"
NAMES = json.loads((DATA / "released_names.json").read_text())


def check_call(function, recorded):
    "The shortest and the longest call of the release both bind, each argument to its old name."
    signature, words = inspect.signature(function), [w for w in recorded.split() if w[0] != "*"]
    for given in words, [word for word in words if not word.endswith("=")]:
        positional = [word.strip("=") for word in given if word[0] != ":"]
        keywords = {word.strip(":="): word.strip(":=") for word in given if word[0] == ":"}
        assert all(name == value for name, value in signature.bind(*positional, **keywords).arguments.items())


@pytest.mark.parametrize("path", NAMES)
def test_names_import_from_their_old_path_and_take_the_same_calls(path):
    module = importlib.import_module(f"bandode.{path}")
    for name, recorded in NAMES[path].items():
        assert name.split(".")[0] in module.__all__
        found = reduce(getattr, name.split("."), module)
        if recorded is not None:
            check_call(found, recorded)


def test_old_paths_work_in_a_fresh_process():
    program = "from bandode.sorting import bilateral; import bandode.band; bandode.band.band_matrix"
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)


def test_pickles_open_and_compute(tmp_path):
    old = pickle.loads((DATA / "released_results.pickle").read_bytes())
    with mpmath.workdps(30):
        gaussian = mpmath.pi ** (-1 / mpmath.mpf(4))
        pairs = [
            (old["lazy"][1].value, 3),
            (old["lazy"][0].function(0), gaussian),
            (old["used"][0].function(1), 2 / mpmath.e),
            (old["complex"][0].value, 1 + 1j),
            (old["complex"][0].function(0), gaussian),
            (old["space"][0](0), gaussian),
            (old["space"][0].derivative(2)(0), -gaussian),
            (old["forced"].particular(0.5), -0.25),
            (old["derivative"](1), 1),
            (old["sweep"][1][0].value, 2),
            (old["error"].best[0].value, 1),
        ]
        assert all(abs(got - want) < 1e-18 for got, want in pairs)
    assert str(old["number"]) == "3.0000000000000000000"
    assert old["space"][0].ratio(1, 0).is_number
    for name in "lazy", "used", "space", "forced", "sweep", "loaded":
        old[name].save(tmp_path / "again.json")
        assert repr(bandode.load(tmp_path / "again.json")) == repr(old[name])
