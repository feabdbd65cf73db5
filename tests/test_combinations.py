"""Each kind of problem, with seeded random numbers in it, across each thing that people do with a result."""

import json
import pickle
import random
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

import bandode
from bandode.cli import main

DIGITS = 8
HALF_LINE, UNIT = (0, "oo"), (0, 1)


@dataclass(frozen=True)
class Kind:
    "A call with a parameter g, which lies between 1 and 2."

    command: str
    equations: tuple[str, ...]
    options: dict = field(default_factory=dict)

    def call(self, g, **more):
        function = getattr(bandode, {"bvp": "solve_bvp"}.get(self.command, self.command))
        return function(list(self.equations), digits=DIGITS, params={"g": g}, **self.options, **more)

    def words(self, g):
        words = [self.command, *self.equations]
        for name, value in self.options.items():
            values = [value] if isinstance(value, (str, int)) else value
            flag = {"n": ["-n"], "energy": []}.get(name, [f"--{name}"])
            words += [w for v in values for w in (*flag, v)] if name == "bc" else [*flag, *map(str, values)]
        return [*words, "--digits", str(DIGITS), "--param", f"g={g}"]


def kind(command, *equations, **options):
    return Kind(command, equations, options)


KINDS = {
    "rational": kind("eigs", "-u'' + (x^2 + g x^4) u = E u", n=2),
    "exponential": kind("eigs", "-u'' - 4 g exp(-r)/r u = E u", domain=HALF_LINE),
    "steps": kind("eigs", "-u'' - 9 (abs(x) < g) u + dirac(x) u = E u", n=2),
    "double levels": kind("eigs", "-u'' + g exp(0 x) u = E u", n=3, domain=UNIT, bc="periodic"),
    "from the top": kind("eigs", "u'' - g cosh(x) u = E u"),
    "growing": kind("eigs", "u'' - 2 g x u' + E u = 0", index=[2]),
    "complex": kind("eigs", "-u'' + i g exp(x) u = E u", domain=UNIT),
    "defective": kind("eigs", "-g u'' = E u", index=[1, 2], domain=UNIT, bc=["u(0) = 0", "u'(0) = u'(1)"]),
    "quadratic": kind("eigs", "u'' = (s^2 + g s) u(x)", domain=UNIT, near="3i"),
    "system": kind("eigs", "-u'' + g x v = E u", "-v'' + g x u + v = E v", n=2, domain=UNIT),
    "resonance": kind("eigs", "u'' + (w^2 - g sech(x)^2) u = 0", bc="outgoing", near="1-0.5i"),
    "plane": kind("eigs", "-(u_xx + u_yy) + (x^2 + g y^2 + x y/2) u = E u", n=2),
    "rational forcing": kind("solve", "u'' - g u = 1/(1 + x^2)^2"),
    "space": kind("solve", "u'' + g exp(x) u = 1", domain=UNIT, bc=["u(0) = 0", "integral(u) = 1"]),
    "free": kind("solve", "u'' = g sin(x) u", domain=UNIT, bc="none"),
    "forced system": kind("solve", "u' = v", "v' = cos(t) - g u", domain=UNIT, bc=["u(0) = 1", "v(0) = 0"]),
    "nonlinear": kind("bvp", "u'' + g exp(u) = 0", domain=UNIT, bc=["u(0) = 0", "u(1) = 0"]),
    "nonlinear system": kind("bvp", "u' = v", "v' = -g sin(u)", domain=UNIT, bc=["u(0) = 1", "v(0) = 0"]),
    "scattering": kind("scatter", "-u'' + g sech(x)^2 u = E u", energy=1),
    "phase shifts": kind("scatter", "-u'' - g exp(-r) u = E u", energy=[1, 2], domain=HALF_LINE),
}


def cases(*commands, quick_share=1 / 4):
    "Every kind with three seeds. A seeded share of them is quick, and the rest are slow."
    chooser = random.Random(" ".join(commands))
    for name in (name for name in KINDS if not commands or KINDS[name].command in commands):
        for seed in range(3):
            is_quick = seed == 0 and chooser.random() < quick_share
            g = f"{random.Random(f'{name} {seed}').randint(100, 200)}/100"
            yield pytest.param(name, g, marks=() if is_quick else pytest.mark.slow, id=f"{name}-{seed}")


@cache
def result_of(name, g):
    return KINDS[name].call(g)


def functions_of(result):
    "Every function of one variable in a result."
    if hasattr(result, "keys"):
        return list(result.values())
    if hasattr(result, "derivative"):
        return [result]
    if hasattr(result, "function"):
        return functions_of(result.function)
    parts = [*result, getattr(result, "particular", None)] if hasattr(result, "__len__") else []
    return [f for part in parts if part is not None for f in functions_of(part)]


@pytest.mark.parametrize(("name", "g"), list(cases(quick_share=1)))
def test_a_result_plots_pickles_saves_and_computes(name, g, tmp_path):
    result = result_of(name, g)
    unpickled = pickle.loads(pickle.dumps(result))
    figure = Figure()
    result.plot(figure.subplots())
    figure.savefig(tmp_path / "plot.png", dpi=30)
    assert "\\(" in result._repr_html_()
    result.save(tmp_path / "result.json")
    loaded = bandode.load(tmp_path / "result.json")
    assert repr(loaded) == repr(unpickled) == repr(result)
    loaded.plot(Figure().subplots())
    x = np.linspace(0, 1, 9)
    for f, again in zip(functions_of(result), functions_of(loaded), strict=True):
        assert np.allclose(f(x), [complex(value) for value in again(list(x))], atol=1e-7 * abs(f(x)).max())
        slope = again.derivative().integral(a="1/4", b="3/4")
        assert abs(slope - (f("3/4") - f("1/4"))) < 1e-6 * abs(f(x)).max()


@pytest.mark.parametrize(("name", "g"), list(cases()))
def test_the_command_gives_the_same_result(name, g, tmp_path, capsys):
    files = ["--save", str(tmp_path / "result.json"), "--plot", str(tmp_path / "plot.png")]
    at = "1/2,1/2" if name == "plane" else "1/2"
    assert main([*KINDS[name].words(g), *files, "--json", "--at", at]) == 0
    assert json.loads(capsys.readouterr().out)["equation"] == result_of(name, g).equation
    assert repr(bandode.load(tmp_path / "result.json")) == repr(result_of(name, g))
    assert (tmp_path / "plot.png").stat().st_size


@pytest.mark.parametrize(("name", "g"), list(cases("eigs", "scatter")))
def test_an_executor_changes_nothing(name, g):
    with ProcessPoolExecutor(2) as pool:
        assert repr(KINDS[name].call(g, executor=pool)) == repr(result_of(name, g))


@pytest.mark.parametrize(("name", "g"), list(cases("eigs")))
def test_a_sweep_repeats_the_call(name, g, tmp_path):
    equations, options = list(KINDS[name].equations), KINDS[name].options
    with ProcessPoolExecutor(2) as pool:
        swept = bandode.sweep(equations, {"g": [g, 1]}, digits=DIGITS, executor=pool, **options)
    assert not swept.failures and [str(v.value) for v in swept[0]] == [
        str(v.value) for v in result_of(name, g)
    ]
    swept.plot(Figure().subplots())
    swept.save(tmp_path / "sweep.json")
    assert repr(bandode.load(tmp_path / "sweep.json")) == repr(pickle.loads(pickle.dumps(swept)))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="sets a limit on the address space")
@pytest.mark.parametrize("name", KINDS)
def test_too_many_digits_under_a_memory_cap_are_refused(name):
    program = "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)); "
    program += "from bandode.cli import main; sys.exit(main(sys.argv[1:]))"
    words = [*KINDS[name].words("3/2"), "--digits", "100000"]
    done = subprocess.run(
        [sys.executable, "-c", program, *words], capture_output=True, text=True, timeout=60, check=False
    )
    assert done.returncode in (1, 2) and re.search("memory|limit|digits", done.stderr), done.stderr
    assert "Unexpected" not in done.stderr and "Out of memory" not in done.stderr
