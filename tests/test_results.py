"""Checked numbers, functions, results and the arguments of `solve` and `eigs`."""

import copy
import io
import math
import pickle
import random
import subprocess
import sys
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, fmpq
from matplotlib.figure import Figure

import bandode
from bandode import ConvergenceError, EquationError, eigs, level_routes, load, solve
from bandode.algebra.polynomials import Poly
from bandode.answers import results
from bandode.answers.checked import to_digits
from bandode.answers.functions import answer
from bandode.answers.results import SolutionSpace, Spectrum
from bandode.spectra.eigenfunctions import eigenfunctions
from bandode.syntax.equation import read_problem

OSCILLATOR = "-f'' + x^2 f = E f"
WEBER = "f'' - x^2 f + f = 0"


@pytest.fixture(scope="module")
def levels():
    return eigs(OSCILLATOR, n=3, digits=40)


@pytest.fixture(scope="module")
def gaussian(levels):
    return levels[0].function


def exact_gaussian(x):
    return mpmath.exp(-(mpmath.mpf(x) ** 2) / 2) / mpmath.pi**0.25


def last_unit(value):
    return mpmath.mpf(10) ** Decimal(str(value)).as_tuple().exponent


def test_printing_rounds_as_the_decimal_module_does():
    rng = random.Random(1)
    for _ in range(500):
        x = rng.choice([rng.uniform(-1, 1), 1 - rng.random() / 10**6]) * 10.0 ** rng.randint(-200, 200)
        digits = rng.randint(1, 14)
        shown = Decimal(str(to_digits(gmpy2.mpfr(x), gmpy2.mpfr(0), digits)))
        assert shown.as_tuple() == Context(prec=digits).plus(Decimal(x)).as_tuple()


@pytest.mark.parametrize(
    "spec", [".5f", "12.3f", "+.0f", "<14.4f", ",.2f", ".4g", ".1%", "015.6f", "*^20.3f"]
)
def test_formats_agree_with_floats(spec):
    assert format(to_digits(gmpy2.mpfr(-1234.56789), gmpy2.mpfr(0), 14), spec) == format(-1234.56789, spec)


def test_formats_never_add_unchecked_digits():
    large = to_digits(gmpy2.mpfr(123456789), gmpy2.mpfr(0), 3)
    assert {f"{large}", f"{large:f}", f"{large:.5f}", f"{large:.9e}", f"{large:.9g}"} == {"1.23e+8"}


def test_long_numbers_print_without_interpreter_settings():
    limit = sys.get_int_max_str_digits()
    with gmpy2.context(precision=20_000):
        x = to_digits(gmpy2.mpfr(2) / 3, gmpy2.mpfr("1e-5500"), 5000)
    assert str(x) == f"{x}" == str(pickle.loads(pickle.dumps(x))) == "0." + "6" * 4999 + "7"
    assert sys.get_int_max_str_digits() == limit


def test_values_are_mpmath_numbers():
    value = eigs("-f'' + 2 x^2 f = E f", digits=60)[0].value
    assert isinstance(value, mpmath.mpf) and mpmath.mp.dps == 15 and len(str(value)) == 61
    assert float(value) == complex(value) == np.array([value], float)[0] == math.sqrt(2)
    assert mpmath.nstr(value, 50) == str(sympy.sqrt(2).n(50)) == str(sympy.Float(value, 50))
    assert abs(sympy.sympify(value) - sympy.sqrt(2)) < 1e-15 and value in {copy.deepcopy(value)}
    with mpmath.workdps(80):
        assert abs(mpmath.log(value) - mpmath.log(2) / 2) < 1e-60 and len(str(value)) == 61
        assert abs(mpmath.det(mpmath.diag([value, value])) - 2) < 1e-59


def test_complex_and_zero_values():
    value = eigs("-f'' + i x^2 f = E f", digits=20)[0].value
    assert isinstance(value, mpmath.mpc) and str(value) == "0.70710678118654752440+0.70710678118654752440j"
    assert str(pickle.loads(pickle.dumps(value)).imag) == "0.70710678118654752440"
    assert str(eigs("-f'' + (x^2 - 1) f = E f")[0].value) == "0"


def test_function_values_show_only_right_digits(gaussian):
    with mpmath.workdps(90):
        for x in "0", "0.1", "-2.5", "7", "12", "13.2":
            for f, factor in (gaussian, 1), (gaussian.derivative(2), mpmath.mpf(x) ** 2 - 1):
                value, exact = f(x), factor * exact_gaussian(x)
                assert abs(value - exact) <= f.error and isinstance(value, mpmath.mpf)
                assert abs(mpmath.mpf(str(value)) - exact) <= last_unit(value) == mpmath.mpf(10) ** -40
    assert str(gaussian(30)) == "0"


def test_points_of_every_type(gaussian):
    tenths = [0.1, "1/10", Fraction(1, 10), Decimal("0.1"), np.float64(0.1), sympy.Rational(1, 10)]
    assert len(set(gaussian(tenths))) == 1 and gaussian(()) == [] and gaussian([[0], [1]])[1] == [gaussian(1)]
    assert gaussian([math.inf, "-oo", sympy.oo, -sympy.oo, mpmath.inf, "1e400"]) == [0] * 6
    with mpmath.workdps(60):
        assert abs(gaussian("pi") - exact_gaussian(mpmath.pi)) < 1e-40


@pytest.mark.parametrize(
    "x", [np.arange(6).reshape(2, 3), np.float32([0.5]), np.array(2.0), np.zeros((0, 2))]
)
def test_arrays_keep_their_shape(gaussian, x):
    found = gaussian(x)
    assert found.shape == x.shape and found.dtype == float
    assert np.allclose(found, np.exp(-(x.astype(float) ** 2) / 2) / np.pi**0.25, rtol=0, atol=1e-14)


def test_other_arrays(gaussian):
    assert gaussian(np.array([[Fraction(1, 3)]], object))[0, 0] == gaussian("1/3")
    assert np.allclose(gaussian(np.array([-np.inf, 1e308, np.inf])), 0, atol=1e-14)
    assert eigs("-f'' + i x^2 f = E f", digits=10)[0].function(np.ones(2)).dtype == complex


@pytest.mark.parametrize(
    "x",
    [
        math.nan,
        1j,
        "x",
        None,
        True,
        -1,
        "-oo",
        "3.1416",
        math.inf,
        np.array([np.nan]),
        np.array([4.0]),
        np.array([1j]),
    ],
)
def test_bad_points(x):
    f = eigs("-f'' = E f", digits=10, domain=(0, "pi"))[0].function
    with pytest.raises(EquationError):
        f(x)


def test_irrational_ends():
    f = eigs("-f'' - f/(4 (x - pi)^2) = E f", digits=60, domain=("pi", "2 pi"))[0].function
    assert f(["pi", "2 pi", math.pi, mpmath.pi, sympy.pi]) == [0] * 5
    assert abs(f(np.array([math.pi, 2 * math.pi]))).max() < 1e-14
    with pytest.raises(EquationError, match="singular"):
        f.derivative()("pi")


def test_an_unbounded_derivative_loses_digits_honestly():
    slope = eigs("-f'' - f/(4 x^2) = E f", digits=20, domain=(0, 1))[0].function.derivative()("1e-60")
    with mpmath.workdps(80):
        exact = mpmath.sqrt(2) / mpmath.besselj(1, mpmath.besseljzero(0, 1)) / 2 * 10**30
        assert abs(abs(mpmath.mpf(str(slope))) - exact) <= last_unit(slope) < 1e15


def test_results_are_sequences(levels):
    assert [p.index for p in levels[::-1]] == [2, 1, 0] and isinstance(levels[1:], bandode.Spectrum)
    assert [p.index for p in eigs(OSCILLATOR, index=np.array([4, 0, 4]), digits=5)] == [4, 0, 4]
    assert [round(float(p.value)) for p in eigs(OSCILLATOR, n=2, near="7.4", digits=5)] == [7, 9]
    with pytest.raises(IndexError, match="3 levels"):
        levels[3]


def test_a_cluster_is_solved_once_and_only_when_needed(monkeypatch):
    calls, original = [], results.eigenfunctions
    monkeypatch.setattr(results, "eigenfunctions", lambda *args: calls.append(1) or original(*args))
    pair = eigs("-f'' + (x^4 - 25 x^2 + 1e-30 x) f = E f", n=2, digits=10)
    assert "index" in str(pair) and not calls
    assert pair[0].function is pair[0].function is not pair[1].function and len(calls) == 1


def test_results_pickle_before_and_after_use():
    for result, function in (
        (eigs(OSCILLATOR, 2), lambda r: r[1].function),
        (solve(WEBER, size=60), lambda r: r[0]),
    ):
        before = pickle.loads(pickle.dumps(result))
        value = function(result)(0.5)
        for other in before, pickle.loads(pickle.dumps(result)):
            assert str(function(other)(0.5)) == str(value) and str(other) == str(result)


def test_missing_levels_warn_the_caller():
    with pytest.warns(UserWarning, match="Returned 1 of the 2 levels.*2 bound states") as caught:
        [pair] = eigs("-f'' - 5/(1+x^2)^2 f = E f", index=[7, 1], digits=10)
    assert pair.index == 1 and caught[0].filename == __file__


def test_a_level_short_of_its_digits_raises(monkeypatch):
    original = level_routes.find_levels

    def spoiled(*args, **options):
        (first, second), shortage = original(*args, **options)
        return [first, replace(second, good=False, error=gmpy2.mpfr("1e-6"))], shortage

    monkeypatch.setattr(level_routes, "find_levels", spoiled)
    with pytest.raises(ConvergenceError, match="1 of 2 levels did not reach 30 digits") as caught:
        level_routes._band_pairs(
            level_routes.Search(read_problem(OSCILLATOR, "eigs"), 30, (0, 1), None), [0, 1], math.inf
        )
    assert str(pickle.loads(pickle.dumps(caught.value)).best[1].value) == "3.00000"


def test_solve_and_its_ratios():
    space = solve(WEBER, size=100, k=2, scale=1)
    ratio = space[0].ratio(2, 0)
    assert isinstance(ratio, sympy.Rational) and space.particular is None and len(space) == 1
    assert (
        abs(ratio - (3 - 2 * sympy.sqrt(2 * sympy.E * sympy.pi) * sympy.erfc(1 / sympy.sqrt(2)))).n(40)
        < 1e-17
    )
    with mpmath.workdps(50):
        value = space[0](1)
        assert abs(mpmath.mpf(str(value)) - exact_gaussian(1)) <= last_unit(value) < 1e-3


def test_forcing_by_an_earlier_solution(gaussian):
    u = solve("u'' - x^2 u = ω", digits=20, params={"omega": gaussian}).particular
    assert abs(u(1) + gaussian(1)) < 1e-20


@pytest.mark.parametrize(
    "options",
    [
        {"n": 0},
        {"n": 2.0},
        {"n": 10**9},
        {"digits": None},
        {"digits": 10**7},
        {"index": -1},
        {"index": []},
        {"index": "1"},
        {"index": range(10**18)},
        {"index": [0.5]},
        {"n": 1, "index": 1},
        {"index": 1, "near": 1},
        {"near": math.nan},
        {"near": "oo"},
        {"near": [1]},
        {"executor": 2},
    ],
)
def test_bad_arguments_of_eigs(options):
    with pytest.raises(EquationError, match=next(iter(options))):
        eigs(OSCILLATOR, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"digits": 0},
        {"size": 3},
        {"size": 10**9},
        {"size": 50, "digits": 30},
        {"k": -1},
        {"k": 1.5},
        {"scale": 0},
        {"scale": "i"},
        {"scale": "1e5000"},
        {"shift": math.inf},
        {"shift": "1e5000"},
    ],
)
def test_bad_arguments_of_solve(options):
    with pytest.raises(EquationError, match=next(iter(options))):
        solve(WEBER, **options)


def test_notebook_display(levels):
    html = levels._repr_html_()
    assert r"\(\displaystyle -f&#x27;&#x27; + x^{2}" in html and html.count("<tr>") == 4
    assert "…" in html and str(levels[2].value) in html


@pytest.mark.parametrize("kind", [None, "levels", "plane", "function", "coefficients", "band"])
def test_plots_draw_on_the_given_axes(levels, kind):
    ax = Figure().subplots()
    assert levels.plot(ax, kind) is ax and ax.lines and ax.get_title() == r"$-f'' + x^{2}\,f = E\,f$"
    assert not levels[:0].plot(Figure().subplots(), kind).collections


def test_a_plot_finds_its_function():
    ax = eigs("-f'' + 1e8 (x - 500)^2 f = E f", digits=10)[0].function.plot(Figure().subplots())
    (low, high), (x, y) = ax.get_xlim(), ax.lines[0].get_data()
    assert 499.9 < low < 499.98 and 500.02 < high < 500.1
    assert np.allclose(y, 10 * np.exp(-5000 * (x - 500) ** 2) / np.pi**0.25, atol=1e-6)
    with pytest.raises(EquationError, match="kind"):
        solve(WEBER, 10).plot(kind="plane")


def test_heavy_libraries_stay_unloaded():
    script = f"""
import sys, bandode
assert "numpy" not in sys.modules
levels, space = bandode.eigs({OSCILLATOR!r}), bandode.solve({WEBER!r})
print(levels, space, space[0](1), levels[0].function, levels._repr_html_())
assert not {{"sympy", "matplotlib"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, timeout=60)


def test_a_title_is_mathematics_or_plain_text():
    long = " + ".join(f"x^{2 * k}/{k + 1}" for k in range(1, 25))
    for equation, is_mathematics in ("-ψ'' + x^2/2 ψ = λ ψ", True), (f"-f'' + ({long}) f = E f", False):
        ax = Spectrum(read_problem(equation, "eigs"), []).plot(Figure().subplots(), "plane")
        ax.figure.savefig(io.BytesIO())
        assert ax.title.get_parse_math() == is_mathematics == (r"\frac" in ax.get_title())


@pytest.mark.parametrize("step", ["1 < abs(x) < 2", "x <= 1", "x >= 1", "x > 1"])
def test_a_title_with_a_comparison_is_mathematics(step):
    ax = Spectrum(read_problem(f"-u'' + ({step}) u = E u", "eigs"), []).plot(Figure().subplots(), "plane")
    ax.figure.savefig(io.BytesIO())
    assert ax.title.get_parse_math() and ax.get_title().startswith("$")


def test_the_potential_of_any_problem_is_drawn():
    x, v = eigs("-u'' - 2 sech(x)^2 u = E u", digits=8).plot(Figure().subplots()).lines[0].get_data()
    assert np.allclose(v, -2 / np.cosh(x) ** 2)


@pytest.mark.parametrize("equation", [OSCILLATOR, "-f'' - 2 sech(x)^2 f = E f"])
def test_a_callers_gmpy2_context_changes_nothing(equation, tmp_path):
    def everything(levels):
        f = levels[0].function
        levels.save(tmp_path / "levels.json")
        levels.plot(Figure().subplots())
        found = (
            levels,
            f,
            f([0.5, "oo"]),
            f(np.ones(1)),
            f.derivative(),
            f.integral(),
            f"{f(1):.5e}",
            f.roots(),
        )
        return str(found), str(load(tmp_path / "levels.json")), (tmp_path / "levels.json").read_text()

    expected = everything(eigs(equation, digits=20))
    hostile = gmpy2.ieee(32)
    hostile.trap_inexact = hostile.trap_underflow = True
    with hostile:
        assert everything(eigs(equation, digits=20)) == expected


def test_a_spoiled_eigenfunction_is_caught(monkeypatch):
    def spoiled(*arguments):
        [f] = eigenfunctions(*arguments)
        flaw = replace(f.series, poly=Poly(f.series.poly.re.left_shift(1))) * fmpq(1, 10**20)
        return [replace(f, series=f.series + flaw)]

    monkeypatch.setattr(results, "eigenfunctions", spoiled)
    with pytest.raises(ConvergenceError, match="does not satisfy") as caught:
        eigs(OSCILLATOR)[0].function(0)
    assert 1e-28 < caught.value.best.error < 1e-19


def test_a_residual_bounds_the_error_of_a_piecewise_solution():
    "The solution of one problem is passed off as that of another, whose condition differs slightly."
    f = solve("u'' = exp(x) u", domain=(0, 1), bc=["u(0) = 0", "u(1) = 1"]).particular
    other = read_problem("u'' = exp(x) u", "solve", (0, 1), ["u(0) = 0", "u(1) = 1 + 1e-15"])
    assert 3e-16 < SolutionSpace(other, [], answer(other, f._source, 10)).particular.error < 1.1e-15
    with pytest.raises(ConvergenceError, match="does not satisfy the problem to 20 digits"):
        SolutionSpace(other, [], answer(other, f._source, 20))


@pytest.mark.parametrize("first_use", ["error", "save"])
def test_a_series_of_fixed_size_is_checked_on_first_use(first_use, monkeypatch, tmp_path):
    honest = solve(WEBER, size=100)[0].error
    space = solve(WEBER, size=100)
    monkeypatch.setattr("bandode.answers.functions.understatement", lambda *_: arb(1000))
    if first_use == "save":
        space.save(tmp_path / "space.json")
        monkeypatch.undo()
        space = load(tmp_path / "space.json")
    assert 900 < space[0].error / honest < 1100
