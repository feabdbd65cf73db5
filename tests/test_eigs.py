"""Eigenvalues on the whole line: none missed, none invented."""

import importlib.util
import json
from pathlib import Path

import mpmath
import pytest
from mpmath import exp, mpc, mpf, pi, sqrt
from references import (
    assert_function,
    assert_orthonormal,
    assert_root,
    assert_values,
    guard_digits,  # noqa: F401
    hermite_function,
    taylor,
)

from bandode import BandodeError, EquationError, eigs

TESTS = Path(__file__).parent
CASES = json.loads((TESTS / "data" / "cases.json").read_text())
OSCILLATOR = "-f'' + x^2 f = E f"
slow = pytest.mark.slow


def tabulated(potential, indices):
    [case] = (case for case in CASES if case["equation"] == f"-f'' + ({potential}) f = E f")
    return [mpf(case["eigenvalues"][str(j)]) for j in indices]


def indices_of(levels):
    return [level.index for level in levels]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["equation"])
def test_tabulated_levels_to_50_digits(case):
    indices = [int(j) for j in case["eigenvalues"]]
    levels = eigs(case["equation"], index=indices, digits=50, domain=case["domain"])
    assert indices_of(levels) == indices
    assert_values(levels, [mpf(value) for value in case["eigenvalues"].values()], 50)


@pytest.mark.parametrize(
    ("equation", "lowest"),
    [
        (OSCILLATOR, 1),
        ("-y''(x) + x**2*y(x) = lambda*y(x)", 1),
        ("-u''[x] + x^2 u[x] == E u[x]", 1),
        ("−ψ″ + x²ψ = λψ", 1),
        ("-1/2 f'' + 1/2 x^2 f = E f", "0.5"),
        ("-0.5*psi''(q) + 0.5*q^2*psi(q) = E*psi(q)", "0.5"),
        ("-f'' + 1e-2 x^2 f = E f", "0.1"),
        ("-diff(u,2) + x.^2.*u", 1),
        ("-d^2f/dx^2 + x^2 f = E f", 1),
        ("f'' + (E - x^2) f = 0", 1),
        ("-(f')' + (x-1)(x+1) f + 2f = E f", 2),
        ("  -f’’ + x^2 f = E f\n", 1),
        ("-f'' + (x^2 + 2i x) f = E f", 2),
        ("-f'' + pi^2 x^2 f = E f", pi),
        ("-f'' + 2 x^2 f = sqrt(2) E f", 1),
        ("-Derivative(f(x), (x, 2)) + x**2*f(x) = E*f(x)", 1),
    ],
)
def test_equations_as_people_type_them(equation, lowest):
    assert_values(eigs(equation), [mpf(lowest)])


@pytest.mark.parametrize("digits", [1000, 3500])
def test_thousands_of_digits_agree_with_taylor_shooting(digits):
    spec = importlib.util.spec_from_file_location("baseline", TESTS.parent / "benchmarks/taylor_baseline.py")
    baseline = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(baseline)
    with mpmath.workdps(digits + 40):
        expected = mpf(str(baseline.quartic_ground_state(digits + 20)))
        assert_values(eigs("-f'' + x^4 f = E f", digits=digits), [expected], digits)


@pytest.mark.parametrize(
    ("options", "indices"),
    [
        ({"n": 20}, list(range(20))),
        ({"index": [10, 0, 10]}, [10, 0, 10]),
        ({"index": 500}, [500]),
        ({"near": 7.4}, [3]),
        ({"near": 7}, [3]),
        ({"near": "6 + 1e-20"}, [3]),
        ({"near": 7.4 + 2j}, [3]),
        ({"near": 100.2, "n": 3}, [49, 50, 51]),
        ({"near": -100, "n": 2}, [0, 1]),
    ],
    ids=str,
)
def test_choosing_levels(options, indices):
    levels = eigs(OSCILLATOR, **options)
    assert indices_of(levels) == indices
    assert_values(levels, [2 * j + 1 for j in indices])


def test_the_lowest_are_not_the_nearest_to_zero():
    assert_values(eigs("-f'' + (x^2 - 40) f", n=2), [-39, -37])


def test_a_spectrum_that_is_bounded_above_starts_at_the_top():
    assert_values(eigs("f'' - x^2 f = E f", n=2), [-1, -3])
    assert_values(eigs("f'' - x^2 f = E f", near=-4.5), [-5])


@pytest.mark.parametrize(
    ("equation", "first", "gap"),
    [
        ("-f'' + 1e8 x^2 f", "1e4", "2e4"),
        ("-f'' + 1e-8 x^2 f", "1e-4", "2e-4"),
        ("-1e-8 f'' + 1e-8 x^2 f", "1e-8", "2e-8"),
        ("-1e8 f'' + 1e-8 (x - 1e8)^2 f + 1e8 f", 10**8 + 1, 2),
        ("-f'' + (x + 1e6)^2 f", 1, 2),
        ("-f'' + (x^2 - 1) f", 0, 2),
        ("-f'' + (x^2 - sqrt(2) x - 1/2) f", 0, 2),
        ("-f'' + 2 f' + x^2 f", 2, 2),
        ("-f'' + 20 f' + x^2 f", 101, 2),
        ("-f'' + 3/2 x f' + x^2 f", "0.5", "2.5"),
        ("-f'' + 2i f' + x^2 f", 0, 2),
        ("-f'' + 2i x f' + i f + 2 x^2 f", 1, 2),
        ("-f'' + (x - 2i)^2 f", 1, 2),
    ],
)
def test_evenly_spaced_levels(equation, first, gap):
    assert_values(eigs(equation, n=3), [mpf(first) + j * mpf(gap) for j in range(3)])


def test_a_tiny_level_is_not_zero():
    assert_values(eigs("-f'' + (x^2 - 1 + 1e-40) f"), [mpf("1e-40")])


def test_a_tunnelling_pair_closer_than_the_digits():
    levels = eigs("-f'' + (x^4 - 25 x^2) f", n=4, digits=12)
    assert indices_of(levels) == [0, 1, 2, 3]
    assert_values(levels, tabulated("x^4 - 25*x^2", range(4)), 12)
    assert_orthonormal([level.function for level in levels], -7, 7, digits=10, panels=4)
    even, odd = (level.function for level in levels[:2])
    assert even(3.5) > 1 / 2 and abs(even(3.5) - even(-3.5)) < 1e-11
    assert odd(3.5) > 1 / 2 and abs(odd(3.5) + odd(-3.5)) < 1e-11


def test_uneven_wells_mix_as_two_states_do():
    tilt = mpf("1e-24")
    levels = eigs("-f'' + (x^4 - 25 x^2 + 1e-24 x) f", n=2, digits=15)
    low, high = tabulated("x^4 - 25*x^2", range(2))
    assert_values(levels, [low, high], 15)
    f, g = (level.function for level in levels)
    assert_orthonormal([f, g], -7, 7, digits=12, panels=4)
    # The wells are at ±3.52, give or take 0.01, so the tilt turns the even and odd states by this angle.
    angle = mpmath.atan(2 * 3.52 * tilt / (high - low)) / 2
    assert abs(f(3.5) / f(-3.5) - mpmath.tan(pi / 4 - angle)) < 0.005
    assert abs(g(3.5) / g(-3.5) + mpmath.cot(pi / 4 - angle)) < 0.02


@pytest.mark.parametrize("tilt", [pytest.param("0", marks=slow), "1e-12"])
def test_triple_wells(tilt):
    levels = eigs(f"-f'' + (x^2 (x^2 - 9)^2 + {tilt} x) f", n=3, digits=20)
    assert indices_of(levels) == [0, 1, 2]
    assert_orthonormal([level.function for level in levels], -5, 5, digits=18, panels=5)

    def determinant(energy):
        equation = [[-energy, mpf(tilt), 81, 0, -18, 0, 1]]
        terms = [taylor(equation, start, 4.5, 2100) for start in ([1, 0], [0, 1])]
        right, left = ([sum(t[::2]) + side * sum(t[1::2]) for t in terms] for side in (1, -1))
        return right[0] * left[1] - right[1] * left[0]

    with mpmath.workdps(150):
        for level in levels:
            assert_root(determinant, level, 20)
    # The middle well has V ≈ 81 x², and the outer ones 324 (x ∓ 3)².
    assert [round(level.value / 9) for level in levels] == [1, 2, 2]


def test_an_exactly_double_level():
    # H² - 8H, where H is the oscillator.
    levels = eigs("f'''' - 2 (x^2 f')' + (x^4 - 2) f - 8 (x^2 f - f'')", n=5)
    assert_values(levels, [-15, -15, -7, -7, 9])
    assert_orthonormal([level.function for level in levels[:2]], -10, 10, panels=4)


def test_fourier_duality():
    assert_values(eigs("-f^(6) + x^2 f"), tabulated("x^6", [0]))
    assert_values(eigs("f'''' - f'' + x^2 f", index=[0, 10]), tabulated("x^2 + x^4", [0, 10]))
    assert_values(eigs("f'''' + 25 f'' + x^2 f", n=4), tabulated("x^4 - 25*x^2", range(4)))


def test_a_weight_on_the_eigenvalue():
    levels = eigs("-f'' + x^2 f = E (1 + x^2) f", n=3)
    assert_values(levels, [m * (sqrt(m * m + 4) - m) / 2 for m in (1, 3, 5)])
    assert_orthonormal([level.function for level in levels], -22, 22, lambda x: 1 + x * x, panels=6)


def test_an_eigenvalue_that_multiplies_a_derivative():
    # H² f = E (H + 1) f, where H is the oscillator.
    levels = eigs("f'''' - 2 (x^2 f')' + (x^4 - 2) f = E ((x^2 + 1) f - f'')", n=2)
    assert_values(levels, [0.5, 2.25])


@pytest.mark.parametrize("width", ["1", "0.01"])
def test_poles_close_to_the_axis(width):
    # The potential is f''/f + 1 for f = exp(-x²/2)/(x² + c), which has no zero.
    potential = "x^2 + (4 x^2 - 2)/(x^2 + c) + 8 x^2/(x^2 + c)^2"
    [level], c = eigs(f"-f'' + ({potential}) f = E f", params={"c": width}), mpf(width)
    assert_values([level], [1])
    norm = sqrt(2 * mpmath.quad(lambda x: exp(-x * x) / (x * x + c) ** 2, [0, 0.1, 1, 4, 13]))
    assert_function(level.function, lambda x: exp(-x * x / 2) / (x * x + c) / norm, [-3, 0, 0.1, 1])


def test_complex_levels_come_by_real_part():
    levels = eigs("-f'' + i x^2 f", n=6)
    assert_values(levels, [(2 * j + 1) * sqrt(1j) for j in range(6)])
    norm = (pi * sqrt(2)) ** 0.25
    assert_function(levels[0].function, lambda x: exp(-sqrt(1j) * x * x / 2) / norm, [-3, 0, 1])
    assert_values(eigs("-f'' + i x^2 f", near="5 + 5i"), [7 * sqrt(1j)])


@slow
def test_a_badly_conditioned_level():
    assert_values(eigs("-f'' + i x^2 f", index=25), [51 * sqrt(1j)])


def test_real_levels_of_a_complex_potential_are_real():
    assert not any(isinstance(level.value, mpc) for level in eigs("-f'' + i x^3 f", n=3))


def test_eigenfunctions_of_a_distant_well():
    for level in eigs("-f'' + (x - 50)^2 f", index=[0, 7]):
        points = mpmath.linspace(41, 59, 37)
        assert_function(
            level.function, lambda x, n=level.index: hermite_function(n, x - 50), points, phase=True
        )


def test_only_bound_states_are_returned():
    with pytest.warns(UserWarning, match="2 bound states"):
        levels = eigs("-f'' - 5/(1 + x^2)^2 f", n=5)
    assert indices_of(levels) == [0, 1] and "2 of the 5" in levels.note
    assert_values(levels[:1], tabulated("-5/(1 + x^2)^2", [0]))
    assert levels[0].value < levels[1].value < 0


def test_a_state_at_the_threshold_is_not_bound():
    # At E = 0 the odd solution is x/√(1 + x²).
    with pytest.warns(UserWarning, match="1 bound state"):
        assert len(eigs("-f'' - 3/(1 + x^2)^2 f", n=3)) == 1


@pytest.mark.parametrize("equation", ["-f''", "-f'' + x f", "-f'' - x^2 f", "-f'' + f/(1 + x^2)", "f''''"])
def test_a_continuum_has_no_levels(equation):
    with pytest.warns(UserWarning, match="continuous"):
        assert len(eigs(equation, n=2)) == 0


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("-f'' - x^4 f", "no discrete levels"),
        ("-f'' - f/(x - 3)", "singular at x = 3"),
    ],
)
def test_refusals(equation, message):
    with pytest.raises(EquationError, match=message):
        eigs(equation)


def test_levels_that_crowd_towards_a_value_have_no_lowest():
    with pytest.raises(BandodeError, match="no lowest level"):
        eigs("-f'' + x^2 f = E f''")


def test_hermites_equation_in_polynomial_form():
    assert_values(eigs("-f'' + 2 x f'", index=[1, 2]), [2, 4])


def test_an_exponentially_small_level_is_not_zero():
    # Broken supersymmetry with W = x² - a: the level is about (2√a/π) exp(-8 a^(3/2)/3).
    (level,) = eigs("-f'' + ((x^2 - 25)^2 - 2x) f", digits=5)
    assert abs(level.value / (10 / pi * exp(-mpf(1000) / 3)) - 1) < 0.01


def test_a_pole_without_its_conjugate():
    assert_values(eigs("-f'' + ((x + i)^2 + 2/(x + i)^2) f", n=3), [-1, 3, 5])


def test_levels_whose_real_parts_all_tie():
    assert_values(eigs("-i f'' + i x^2 f", n=2), [1j, 3j])


def test_ornstein_uhlenbeck():
    levels = eigs("-f'' - (x f)'", n=3)
    assert_values(levels, [0, 1, 2])
    assert_function(levels[1].function, lambda x: x * exp(-x * x / 2) * sqrt(2 / sqrt(pi)), [-2, 0.3, 1])


def test_fokker_planck_keeps_the_solution_without_a_current():
    levels = eigs("-f''/4 - ((x^3 - x + 1/3) f)'", n=3)
    partner = eigs("-f''/4 + ((x^3 - x + 1/3)^2 + (3x^2 - 1)/2) f", n=2, digits=40)  # the same, less zero
    assert_values(levels, [0, *(level.value for level in partner)])

    def stationary(x):
        return exp(-(x**4) + 2 * x**2 - 4 * x / 3)

    norm = sqrt(mpmath.quad(lambda x: stationary(x) ** 2, mpmath.linspace(-4, 4, 9)))
    assert_function(levels[0].function, lambda x: stationary(x) / norm, [-1, 0, 1, 3])


def test_a_strong_drift_on_the_line():
    assert_values(eigs("-f'' + 1000 f' + x^2 f", n=2), [250001, 250003])


def test_an_odd_operator_whose_levels_crowd_towards_zero():
    # Its Fourier transform is the oscillator i x^3, rescaled.
    with pytest.warns(UserWarning, match="not counted"):
        (level,) = eigs("f''' + x f = E x^2 f", near=1)
    cubic = eigs("-f'' + i x^3 f", digits=40)[0].value
    assert_values([level], [(4 * cubic) ** (-mpf(5) / 8)])
    assert level.index is None


@pytest.mark.parametrize("centre", [0, 10**17, 2**70])
def test_the_sign_rule_where_floats_cannot_resolve_the_well(centre):
    for level in eigs(f"-f'' + (x - {centre})^2 f", index=[2, 4, 6], digits=15):
        assert level.function(centre) > 0


@pytest.mark.parametrize(
    "potential",
    ["x^4 - 30x^2", "x^2 (x^2 - 9)^2", "x^2 - 40/(1 + x^2)", "-12/(1 + x^2)^2", "x^2 + 50/(1 + 9x^2)"],
)
def test_a_level_alone_has_the_index_that_it_has_among_others(potential):
    equation = f"-f'' + ({potential}) f = E f"
    for level in eigs(equation, 3, 20):
        assert_values(eigs(equation, index=[level.index], digits=15), [level.value], 15)
