"""The band engine by itself: many levels at once, its last check, its units and its limits."""

import random
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest
from gmpy2 import mpfr
from mpmath import mpf, pi, sqrt
from references import guard_digits  # noqa: F401

from bandode import ConvergenceError, eigs
from bandode.spectra import batches, pencil, refine, together
from bandode.spectra.levels import find_levels
from bandode.syntax.equation import read_problem

HALF_LINE, UNIT = (0, "oo"), (0, 1)


def band(equation, wanted, digits=30, domain=None, bc=None, **options):
    return find_levels(read_problem(equation, "eigs", domain, bc), digits, wanted, **options)[0]


def number(x):
    return mpmath.mpc(*(mpmath.ldexp(*map(int, part.as_mantissa_exp())) for part in (x.real, x.imag)))


def assert_levels(levels, expected, digits=30):
    assert len(levels) == len(expected) and all(level.good for level in levels)
    for level, value in zip(levels, expected):
        assert abs(number(level.value) - value) <= number(level.error).real <= abs(value) / mpf(10) ** digits


@pytest.mark.parametrize(("count", "digits"), [(1, 1), (100, 15), (12, 45), (3, 300)])
def test_levels_at_once(count, digits):
    levels = band("-f'' + (2 x^2 + x) f", range(count), digits)
    assert [(level.index, level.counted) for level in levels] == [(j, True) for j in range(count)]
    with mpmath.workdps(digits + 20):
        assert_levels(levels, [sqrt(2) * (2 * j + 1) - mpf(1) / 8 for j in range(count)], digits)


@pytest.mark.parametrize("seed", range(6))
def test_lifting_agrees_with_the_ladder(seed, monkeypatch):
    draw = random.Random(seed)
    terms = " + ".join(f"({Fraction(draw.randint(-60, 60), 7)}) x^{j}" for j in range(1, 4))
    equation = f"-f'' + (x^{draw.choice([4, 6])} + {terms} + {draw.randint(-9, 9)}/(2 + x^2)) f"
    domain, digits = draw.choice([None, None, HALF_LINE, (-1, 2)]), draw.choice([10, 25, 60])
    lifted = band(equation, [0, 3], digits, domain)
    for module in refine, together:
        monkeypatch.setattr(module, "liftable", lambda *_: False)
    assert_levels(
        lifted, [number(level.value) for level in band(equation, [0, 3], digits + 8, domain)], digits
    )


def test_a_memo_changes_no_level():
    memo = {}
    for tilt, depth in (0, 1), (0, "1.01"), (0, 30), ("1/10", 30), (5, -3), (0, -3):
        equation = f"-f'' + (x^4 - ({depth}) x^2 + {tilt} x) f"
        remembered, fresh = band(equation, range(3), 15, memo=memo), band(equation, range(3), 25)
        assert_levels(remembered, [number(level.value) for level in fresh], 15)
    assert memo


@pytest.mark.parametrize(
    ("l", "index", "digits"), [(1000, 0, 8), (300, 2, 6), *((l, 2, 6) for l in range(50, 72, 2))]
)
def test_a_value_that_doubles_cannot_vouch_for_is_not_believed(l, index, digits):
    # With a large l every energy near the level has a series with a tiny residual.
    levels = band(f"-f'' + ({l * (l + 1)}/x^2 - 1/x) f", [index], digits, HALF_LINE)
    assert_levels(levels, [-mpf(1) / (4 * (l + index + 1) ** 2)], digits)


@pytest.mark.parametrize(
    ("equation", "domain"), [("-f'' + x^4 f", None), ("-f'' + i x^3 f", None), ("-f'' + x f", HALF_LINE)]
)
def test_a_spoiled_matrix_is_caught_by_the_equation(equation, domain, monkeypatch):
    whole = pencil._whole

    def spoiled(bands):
        a, b = bands
        return whole([replace(a, diagonals={j: d * 1000000001 // 10**9 for j, d in a.diagonals.items()}), b])

    assert band(equation, [0], 20, domain)[0].good
    monkeypatch.setattr(pencil, "_whole", spoiled)
    (level,) = band(equation, [0], 40, domain)
    assert not level.good


def test_a_spoiled_condition_is_caught(monkeypatch):
    parts = pencil._condition_parts

    def spoiled(*arguments):
        re, im = (part.astype(object) * 10**20 for part in parts(*arguments))
        re[0] += max(abs(re[:3])) // 10**20
        return re, im

    monkeypatch.setattr(pencil, "_condition_parts", spoiled)
    assert not band("-f''", [0], 30, UNIT, ["f'(0) = 2 f(0)"])[0].good


def test_a_spoiled_value_is_caught(monkeypatch):
    energies = batches.Batch.energies
    monkeypatch.setattr(batches.Batch, "energies", lambda *a: [v + mpfr("1e-10") for v in energies(*a)])
    assert_levels(band("-f'' + x^2 f", [0, 1], 40), [1, 3], 40)  # by the ladder, which is not spoiled


@pytest.mark.parametrize("digits", [5, 9, 30])
def test_a_defective_level_is_refused(digits):
    with pytest.raises(ConvergenceError, match="defective"):
        band("-y''", [0, 1], digits, (0, "pi"), ["y(0) = 0", "y'(pi) = y'(0)"])


@pytest.mark.parametrize("power", [-300, -30, 40, 300])
def test_units_change_nothing_else(power):
    s = f"1e{power}"
    unit, (level,) = mpf(10) ** power, eigs(f"-f'' + x^2/({s})^4 f", digits=20)
    assert abs(level.value * unit**2 - 1) < 1e-20
    assert abs(level.function(s) * sqrt(unit) * pi**0.25 * mpmath.exp(0.5) - 1) < 1e-19
    assert_levels(band("-f''", [1], 20, (0, s)), [(2 * pi / unit) ** 2], 20)
    assert_levels(band(f"-f'' + x^2 f = E {s} f", [0], 20, near=mpfr(3.1) / mpfr(s)), [3 / unit], 20)


def test_a_tiny_term_of_higher_degree():
    with mpmath.workdps(120):
        assert_levels(band("-f'' + (x^2 + 1e-70 x^4) f", [0], 90), [1 + mpf("0.75e-70")], 90)


def test_a_fourth_order_operator_whose_wells_look_complex():
    (level,) = band("f'''' + x^2 f + (100/(1+(x-20)^2) f')'", [0], 15)
    (moved,) = band("f'''' + (x + 20)^2 f + (100/(1+x^2) f')'", [0], 25)
    assert_levels([level], [number(moved.value).real], 15)


@pytest.mark.parametrize("equation", ["-f'' + (x^4 - 40 x^2 + i) f", "f'''' + 40 f'' + (x^2 + i) f"])
def test_a_pair_that_agrees_past_the_digits_keeps_its_order(equation):
    assert [level.cluster.sector for level in band(equation, range(4), 15)] == [1, -1, 1, -1]


def test_a_drift_that_breaks_the_symmetry_of_the_functions():
    level = eigs("-f'' + 2 f' + x^2 f", index=3, digits=15)[0]
    assert abs(abs(level.function(2) / level.function(-2)) / mpmath.exp(4) - 1) < 1e-12


@pytest.mark.parametrize(
    ("equation", "domain", "bc"),
    [
        ("-f'' + (x^2 + 1/(x^2 + 1e-8)) f", None, None),
        ("-f'' + (x + 1/(x + 1e-8)) f", HALF_LINE, None),
        ("-f'' - 1000 i f'", UNIT, ["f(0) = f(1)", "f'(0) = f'(1)"]),
    ],
)
def test_slow_work_is_refused_if_patience_is_short(equation, domain, bc):
    with pytest.raises(ConvergenceError, match="seconds"):
        band(equation, [0], 30, domain, bc, patience=0.05)


def test_work_that_cannot_fit_is_refused():
    with pytest.raises(ConvergenceError, match="GB"):
        band("-f'' + (x^4 + x^3) f", range(2), 100000)
