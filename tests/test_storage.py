"""Saving and loading. Every release must open the files in tests/data, so they are never rewritten."""

import json
import os
import pickle
from pathlib import Path

import mpmath
import pytest
from flint import arb, fmpq
from gmpy2 import mpfr
from matplotlib.figure import Figure

from bandode import BandodeError, ConvergenceError, eigs, load, solve, sweep
from bandode.answers import results
from bandode.answers.functions import answer
from bandode.answers.results import Eigenpair, Spectrum
from bandode.collocation.piecewise import Piecewise, interpolated
from bandode.syntax.equation import read_problem

DATA = Path(__file__).parent / "data"
OSCILLATOR = "-f'' + x^2 f = E f"


def reloaded(result, folder):
    result.save(folder / "result.json")
    loaded = load(folder / "result.json")
    assert type(loaded) is type(result) and str(loaded) == str(result) == str(
        pickle.loads(pickle.dumps(loaded))
    )
    assert loaded.plot(Figure().subplots()).has_data()
    return loaded


def assert_same_function(f, g):
    assert f("1/3") == g("1/3") and str(f(0.7)) == str(g(0.7)) and f.error == g.error
    assert f.derivative(2)(0.25) == g.derivative(2)(0.25)


def test_version_1_on_the_line():
    levels = load(DATA / "v1_line.json")
    assert [(p.index, str(p.value)) for p in levels] == [(0, "1." + "0" * 19), (1, "3." + "0" * 19)]
    with mpmath.workdps(40):
        exact = mpmath.exp(-0.125) / mpmath.pi**0.25  # the well is centred on x = 1/2
        assert abs(levels[0].function(1) - exact) < 1e-20
        assert abs(abs(levels[1].function.derivative()(1)) - exact * mpmath.sqrt(2) * 0.75) < 1e-20


def test_version_1_on_a_half_line():
    [level] = load(DATA / "v1_half_line.json")
    assert (
        str(level.value) == "-1." + "0" * 19
        and level.equation == "-u'' - (2 Z/r) u = E u on (0, oo) where Z = 1"
    )
    with mpmath.workdps(40):
        assert abs(level.function(3) - 6 * mpmath.exp(-3)) < 1e-20


def test_version_1_space():
    [f] = load(DATA / "v1_space.json")
    with mpmath.workdps(40):
        assert abs(f(1) - mpmath.exp(-0.5) / mpmath.pi**0.25) < f.error < 1e-3
        true = 3 - 2 * mpmath.sqrt(2 * mpmath.e * mpmath.pi) * mpmath.erfc(mpmath.sqrt(0.5))
        assert abs(mpmath.mpf(f.ratio(2, 0).p) / f.ratio(2, 0).q - true) < 1e-17


@pytest.mark.parametrize(
    ("equation", "options"),
    [
        ("-ψ'' + ω^2 (x - 3)^2 ψ = λ ψ", {"params": {"omega": "sqrt(2)"}}),
        ("-f'' + i x^2 f = E f", {}),
        ("-f'' + (x^2 - 1) f = E f", {}),
        ("-f'' + (x^2 + 1/x^2) f = E f", {"domain": (0, "oo")}),
        ("-f'' = E f", {"domain": (0, "pi"), "bc": ["f'(0) = 0", "f(pi) = 0"]}),
    ],
)
def test_a_spectrum_comes_back_whole(tmp_path, equation, options):
    levels = eigs(equation, n=2, digits=25, **options)
    for p, q in zip(levels, reloaded(levels, tmp_path), strict=True):
        assert (p.index, p.value, p.error) == (q.index, q.value, q.error)
        assert_same_function(p.function, q.function)
        assert p.function.ratio(5, 2) == q.function.ratio(5, 2)


@pytest.mark.parametrize("domain", [("-oo", "oo"), (1, "oo"), ("-oo", 3), (1, 3)])
def test_the_documented_formula_gives_the_function(tmp_path, domain):
    f = eigs("-f'' + (x^2 + x) f = E f", digits=15, domain=domain)[0].function
    f.save(tmp_path / "f.json")
    saved = json.loads((tmp_path / "f.json").read_text())
    with mpmath.workdps(40):
        number, x = mpmath.mpmathify, mpmath.mpf(1.5)
        (a, b), (alpha, beta), scale = saved["ends"], map(number, saved["exponents"]), number(saved["scale"])
        if a is None and b is None:
            t, factor = (x - number(saved["shift"])) / scale, 1
        else:
            t = mpmath.sqrt((3 - x if a is None else x - 1 if b is None else (x - 1) / (3 - x)) / scale)
            y = t**2 / (1 + t**2)
            factor = y**beta * (1 - y) ** alpha if a is None else y**alpha * (1 - y) ** beta
        z = (t - 1j) / (t + 1j)
        real, imag = (
            sum(int(c) * z**n for n, c in enumerate(saved[key], saved["start"])) for key in ("real", "imag")
        )
        total = factor * (real + 1j * imag) / int(saved["denominator"]) / (t + 1j) ** (saved["k"] + 1)
        assert abs(total - f(1.5)) < 1e-15


def test_the_other_results_come_back_whole(tmp_path):
    pair = eigs(OSCILLATOR, index=2)[0]
    assert reloaded(pair, tmp_path).enclosure() == pair.enclosure()
    assert_same_function(reloaded(pair.function.derivative(), tmp_path), pair.function.derivative())
    space = solve("f'' - x^2 f + f = 0", size=100, k=2, scale=1)
    assert reloaded(space, tmp_path)[0].ratio(2, 0) == space[0].ratio(2, 0)
    forced = solve("u'' - x^2 u = g", digits=15, params={"g": pair.function})
    assert_same_function(reloaded(forced, tmp_path).particular, forced.particular)
    with pytest.warns(UserWarning, match="failed"):
        swept = sweep("-f'' + g x^2 f = E f", {"g": [1, None, 0.25]}, digits=10)
    loaded = reloaded(swept, tmp_path)
    assert loaded.failures == swept.failures and loaded[2][0].function(1) == swept[2][0].function(1)


def test_values_survive_a_function_that_fails(tmp_path, monkeypatch):
    def failing(*_):
        raise ConvergenceError("Too slow.")

    monkeypatch.setattr(results, "eigenfunctions", failing)
    with pytest.warns(UserWarning, match="without its eigenfunction"):
        eigs(OSCILLATOR).save(tmp_path / "levels.json")
    [pair] = load(tmp_path / "levels.json")
    assert abs(pair.value - 1) < 1e-30
    with pytest.raises(ConvergenceError, match="saved without"):
        pair.function(0)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "levels.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="levels.json"):
        load(DATA / "v1_line.json").save(path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_file_may_be_encoded_again(tmp_path, encoding):
    text = (DATA / "v1_line.json").read_text().replace('"digits": 20', '"digits": 20.0')
    (tmp_path / "copy.json").write_text(text, encoding, newline="\r\n")
    assert str(load(tmp_path / "copy.json")) == str(load(DATA / "v1_line.json"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (pickle.dumps([1]), "not a file that bandode saved"),
        (b"[1]", "not a file that bandode saved"),
        (b'{"cells": []}', "not a file that bandode saved"),
        (b'{"format": "bandode", "version": 3}', "newer"),
        (b'{"format": "bandode", "version": 1, "version": 1}', "twice"),
        (b'{"format": "bandode", "version": 1}', "missing"),
        (b'{"a":' * 10**5, "truncated"),
        ((DATA / "v1_line.json").read_bytes()[:-9], "truncated"),
    ],
    ids=range(9),
)
def test_foreign_files(tmp_path, data, message):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(BandodeError, match=message):
        load(tmp_path / "file")


def places(node):
    "Every entry of some JSON data as (container, key), with only the first item of long lists."
    keys = node if isinstance(node, dict) else range(len(node) if len(node) < 3 else 1)
    for key in keys:
        yield node, key
        if isinstance(node[key], (dict, list)):
            yield from places(node[key])


@pytest.mark.parametrize("name", ["v1_half_line.json", "v1_space.json", "v2_system.json"])
def test_any_damaged_entry_is_refused(tmp_path, name):
    record, path = json.loads((DATA / name).read_text()), tmp_path / name
    for node, key in list(places(record)):
        original = node[key]
        for damage in (
            1.5,
            True,
            10**30,
            {"a": 1},
            [[[]]],
            *["1e999999999999", "1/0", "nan"] * (key != "note"),
        ):
            if damage is original or (isinstance(damage, str) and "guess" in str(original)[:20]):
                continue  # a truth value, or the text of a remark
            node[key] = damage
            path.write_text(json.dumps(record))
            with pytest.raises(BandodeError, match=name):
                load(path)
        node[key] = original


def test_a_system_of_piecewise_functions_comes_back_whole(tmp_path):
    problem = read_problem(["u' = mu v", "v' = -u"], "bvp", (0, 1), ["u(0) = 0"], unknowns=["mu"])
    shape, domain = (0, 1, 1, 0, 0, 1), (fmpq(0), fmpq(1))
    u, v = (Piecewise([interpolated(g, shape, 30, 140)], domain) for g in (arb.sin, arb.cos))
    found = answer(problem, {"u": u, "v": v}, 25, {"mu": (mpfr(1), mpfr("1e-30"))}, ["A remark."])
    loaded = reloaded(found, tmp_path)
    assert loaded.constants == {"mu": 1} and loaded.remarks == ("A remark.",)
    for name in "uv":
        assert_same_function(loaded[name], found[name])
    assert "v''(x)" in str(reloaded(found["v"].derivative(2), tmp_path))


def test_what_is_said_of_a_level_is_saved(tmp_path):
    [level] = eigs(OSCILLATOR, digits=10)
    problem, numbers = level._problem, (mpfr(1), mpfr("1e-12"))
    pairs = [Eigenpair(problem, 10, j, *numbers, find) for j, find in enumerate([level._find, None])]
    pairs.append(Eigenpair(problem, 10, None, *numbers, level._find, resonance=True, remarks=["Narrow."]))
    loaded = reloaded(Spectrum(problem, pairs, remarks=["Counted from the top."]), tmp_path)
    assert loaded[1].defective and loaded[1].function(0) == level.function(0)
    assert all(text in str(loaded) for text in ("defective", "±1e-9j", "unresolved", "Narrow.", "the top"))


def test_version_2_piecewise():
    [level] = load(DATA / "v2_well.json")
    assert str(level.value) == "-1.0000000" and abs(level.function.integral() - mpmath.pi / 2**0.5) < 1e-8
    assert abs(level.function(1) - mpmath.sech(1) / 2**0.5) < 1e-8


def test_version_2_system():
    found = load(DATA / "v2_system.json")
    assert str(found.constants["mu"]) == "1.5707963" and abs(found["u"]("1/3") - 0.5) < 1e-8


def test_version_2_sweep_and_scattering():
    assert [str(levels[0].value) for levels in load(DATA / "v2_sweep.json")] == ["3.0000", "6.0000"]
    assert [str(s.transmission) for s in load(DATA / "v2_scattering.json")] == ["0.50000000", "0.75000000"]


def test_a_file_cannot_claim_more_digits_than_it_holds(tmp_path):
    text = (DATA / "v2_well.json").read_text().replace('"digits": 8', '"digits": 30')
    (tmp_path / "edited.json").write_text(text)
    with pytest.raises(BandodeError, match="fewer than its 30 digits"):
        load(tmp_path / "edited.json")


def test_the_documented_formula_gives_a_piecewise_function():
    saved, f = json.loads((DATA / "v2_well.json").read_text()), load(DATA / "v2_well.json")[0].function
    for span in saved["levels"][0]["function"]["spans"]:
        origin, scale, rho, start, stop = (
            mpmath.mpmathify(span[key]) for key in ("origin", "scale", "exponent", "start", "stop")
        )
        t = (3 * start + stop) / 4
        d = t ** span["power"] if span["power"] else mpmath.exp(t)
        total = sum(int(c) * mpmath.chebyt(j, -0.5) for j, c in enumerate(span["real"]))
        assert abs(d**rho * total / int(span["denominator"]) - f(origin + scale * d)) < 1e-12


@pytest.mark.parametrize("digits", [2, 20])
@pytest.mark.parametrize("potential", ["abs(x)^1.3", "abs(x)^3.7", "log(abs(x))", "(x > 0) abs(x)^0.3"])
def test_a_function_with_a_singular_point_inside_loads(potential, digits, tmp_path):
    [level] = eigs(f"-u'' + {potential} u = E u", digits=digits, domain=(-1, 2))
    level.function.save(tmp_path / "f.json")
    loaded = load(tmp_path / "f.json")
    assert [str(loaded(x)) for x in (-0.5, 0, 1)] == [str(level.function(x)) for x in (-0.5, 0, 1)]
