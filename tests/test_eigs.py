"""Eigenvalues on the whole line, against closed forms, Taylor shooting and Fourier duality."""

import importlib.util
import json
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import flint
import gmpy2
import mpmath as mp
import numpy as np
import pytest

from bandode import ConvergenceError, EquationError, eigs, solve

ROOT = Path(__file__).parent.parent
CASES = json.loads((ROOT / "tests/data/cases.json").read_text())
QUARTIC = CASES[0]["eigenvalues"]

pytestmark = pytest.mark.usefixtures("many_digits")


def assert_levels(levels, expected, digits=30):
    assert len(levels) == len(expected)
    for level, true in zip(levels, expected):
        assert abs(level.value - true) <= level.error < mp.mpf(10) ** -digits * (abs(true) or 1)


def overlap(f, g, x, weight=1):
    return np.sum(f(x) * np.conj(g(x)) * weight) * (x[1] - x[0])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["equation"])
def test_reference_cases(case):
    indices = [*map(int, case["eigenvalues"])]
    levels = eigs(case["equation"], index=indices, digits=50, domain=case["domain"])
    assert [level.index for level in levels] == indices
    assert_levels(levels, [*map(mp.mpf, case["eigenvalues"].values())], 50)


@pytest.mark.parametrize("digits", [1000, 3500])
def test_many_digits_agree_with_taylor_shooting(digits):
    spec = importlib.util.spec_from_file_location("taylor", ROOT / "benchmarks/taylor_baseline.py")
    spec.loader.exec_module(taylor := importlib.util.module_from_spec(spec))
    with mp.workdps(digits + 30):
        true = mp.mpf(f"{taylor.quartic_ground_state(digits + 10):.{digits + 20}f}")
        assert_levels(eigs("-f'' + x^4 f = E f", digits=digits), [true], digits)


@pytest.mark.parametrize(
    ("equation", "level"),
    [
        ("−ψ″ + x²ψ = λψ", lambda n: 2 * n + 1),
        ("f'' + (E - x^2) f = 0", lambda n: 2 * n + 1),
        ("-f'' + pi^2 x^2 f = E f", lambda n: mp.pi * (2 * n + 1)),
        ("-f'' + 2 x^2 f = sqrt(2) E f", lambda n: 2 * n + 1),
        ("-f'' + (x^2 - 1) f", lambda n: 2 * n),
        ("-f'' + (x^2 - 1 + 1e-40) f", lambda n: 2 * n + mp.mpf("1e-40")),
        ("-f'' + 1e8 x^2 f", lambda n: (2 * n + 1) * 10**4),
        ("-1e8 f'' + (1e-8 (x - 1e8)^2 + 1e8) f", lambda n: 2 * n + 1 + 10**8),
        ("-f'' + 2f' + x^2 f", lambda n: 2 * n + 2),
        ("-f'' + 12f' + x^2 f", lambda n: 2 * n + 37),
        ("-f'' + 2i f' + x^2 f", lambda n: 2 * n),
        ("-f'' + 40i f' + x^2 f", lambda n: 2 * n - 399),
        ("-f'' + i(2) x f + x^2 f", lambda n: 2 * n + 2),
        ("-f'' + i x^2 f", lambda n: (2 * n + 1) * mp.expjpi(0.25)),
        ("-f'' + x^2 f = E (1 + x^2) f", lambda n: 2 / (1 + mp.sqrt(1 + mp.mpf(4) / (2 * n + 1) ** 2))),
    ],
)
def test_closed_forms(equation, level):
    assert_levels(eigs(equation, n=3), [level(n) for n in range(3)])


def test_a_tiny_level_is_not_taken_for_zero():
    # Broken supersymmetry, W = x² - 25: the level is about (2√a/π) exp(-8 a^(3/2)/3) with a = 25.
    (level,) = eigs("-f'' + ((x^2 - 25)^2 - 2x) f", digits=5)
    assert abs(level.value / (10 / mp.pi * mp.exp(-mp.mpf(1000) / 3)) - 1) < 0.01


def test_index_and_near():
    assert_levels(eigs("-f'' + x^2 f", index=500), [1001])
    assert [level.index for level in eigs("-f'' + x^2 f", near=100.2, n=3)] == [49, 50, 51]
    assert_levels(eigs("-f'' + x^2 f", near="-1e100"), [1])
    assert_levels(eigs("f'' - x^2 f", near=-4.5), [-5])
    assert_levels(eigs("-f'' + i x^2 f", index=25), [51 * mp.expjpi(0.25)])


@pytest.mark.parametrize(
    ("equation", "dual"),
    [
        ("f'''' + 20 f'' + x^2 f", "-f'' + (x^4 - 20x^2) f"),
        ("f'''' - 36i f''' - 486 f'' + 2916i f' + (6561 + x^2) f", "-f'' + x^4 f"),
        ("-f^(6) + x^2 f", "-f'' + x^6 f"),
        ("f''' + x^2 f", "-f'' + i x^3 f"),
    ],
)
def test_fourier_duality(equation, dual):
    assert_levels(eigs(equation, n=3), [level.value for level in eigs(dual, n=3, digits=45)])


@pytest.mark.parametrize(
    ("potential", "count"),
    [
        ("x^4 - 50x^2", 2),
        ("x^4 - 50x^2 + 1e-25 x", 2),
        ("(x - 3)^4 - 25(x - 3)^2 + 1e-23 x", 2),
        ("x^2 (x^2 - 16)^2", 3),
    ],
)
def test_close_levels_have_orthonormal_functions(potential, count):
    levels, x = eigs(f"-f'' + ({potential}) f", n=count, digits=15), np.linspace(-12, 12, 1501)
    assert 0 <= levels[-1].value - levels[-2].value < 1e-15
    gram = [[overlap(p.function, q.function, x) for q in levels] for p in levels]
    assert np.allclose(gram, np.eye(count), atol=1e-12)


def test_a_slight_tilt_puts_each_function_in_its_own_well():
    lower, upper = (level.function for level in eigs("-f'' + (x^4 - 50x^2 + 1e-40 x) f", n=2, digits=15))
    assert lower(-5) > 1 and upper(5) > 1 and abs(lower(5)) < 1e-15 and abs(upper(-5)) < 1e-15


def test_functions_are_normalized_with_the_weight():
    f, g = (level.function for level in eigs("-f'' + x^4 f = E (2 + x^2) f", index=[0, 2], digits=15))
    x = np.linspace(-8, 8, 801)
    assert np.allclose([overlap(f, f, x, 2 + x**2), overlap(f, g, x, 2 + x**2)], [1, 0], atol=1e-12)


def test_the_phase_does_not_depend_on_the_digits():
    rough, fine = (eigs("-f'' + i x^3 f", index=1, digits=digits)[0].function for digits in (10, 35))
    assert abs(rough(0.7) - fine(0.7)) <= rough.error


@pytest.mark.parametrize(
    ("equation", "count"),
    [
        ("-f'' - 5/(1 + x^2)^2 f", 2),
        ("-f'' - 3/(1 + x^2)^2 f", 1),  # the second level is exactly at the threshold
        ("-f'' - 3.01/(1 + x^2)^2 f", 2),
        ("-f'' + 1/(1 + x^2) f", 0),
        ("-f''", 0),
        ("-f'' + x f", 0),
        ("f''''", 0),
    ],
)
def test_only_bound_states_are_returned(equation, count):
    with pytest.warns(UserWarning, match=f"{count} of the 4"):
        assert len(eigs(equation, n=4, digits=3)) == count


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("-f'' - x^4 f", "no discrete levels"),
        ("f'' - x^2 f", "no lowest level"),
        ("-f'' - 1/x f", "singular point at 0.*domain="),
        ("-f'' + 2x f'", "not square-integrable"),
        ("f' + x f", "every eigenvalue"),
        ("-f'' + x^2 f = E f''", "highest derivative"),
    ],
)
def test_refusals(equation, message):
    with pytest.raises(EquationError, match=message):
        eigs(equation)


def test_an_empty_spectrum_is_not_invented():
    with pytest.raises(ConvergenceError, match="may have none"):
        eigs("-f'' + i x f")


@pytest.mark.parametrize(
    ("equation", "index", "true"),
    [
        ("-f'' + x^4 f", 10, QUARTIC["10"]),
        ("-f'' + (x^2 - 1) f", 0, "0"),
        ("-f''/2 + (x - 7)^2/2 f = 3E f", 1, "1/2"),
        ("-f'' + (x^2 + x^2/(1 + x^2)) f", 1, CASES[6]["eigenvalues"]["1"]),
        ("-f'' - 5/(1 + x^2)^2 f", 0, CASES[7]["eigenvalues"]["0"]),
    ],
)
def test_enclosures(equation, index, true):
    low, high = eigs(equation, index=index)[0].enclosure()
    assert low <= Fraction(true) <= high < low + Fraction(1, 10**29) * max(abs(low), 1)


@pytest.mark.parametrize(
    "equation", ["-f'' + i x^3 f", "f'''' + x^2 f", "-f'' + pi x^2 f", "-f'' + f' + x^2 f"]
)
def test_enclosures_are_refused_where_the_proof_fails(equation):
    with pytest.raises(EquationError, match="No enclosure"):
        eigs(equation, digits=5)[0].enclosure()


def test_the_callers_precision_neither_matters_nor_changes():
    with mp.workprec(9), gmpy2.context(precision=9, round=gmpy2.RoundUp), flint.ctx.workprec(9):
        (level,), (f,) = eigs("-f'' + x^2 f"), solve("f'' - x^2 f + f = 0")
        found = level.function(1), f(1)
        assert (mp.mp.prec, gmpy2.get_context().precision, flint.ctx.prec) == (9, 9, 9)
    assert_levels([level], [1])
    assert all(abs(value - mp.exp(-0.5) / mp.pi**0.25) < 1e-30 for value in found)


def test_threads_do_not_disturb_each_other():
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda d: eigs("-f'' + x^2 f", digits=d)[0].function(1), [5, 55, 10, 50] * 2))
    assert all(abs(value - mp.exp(-0.5) / mp.pi**0.25) < 1e-50 for value in found[1::2])
