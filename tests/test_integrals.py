"""Integrals, roots and matrix elements on both engines, against closed forms."""

import functools
import pickle

import mpmath
import numpy as np
import pytest
from mpmath import exp, log, mpf, pi, sqrt

from bandode import ConvergenceError, EquationError, eigs, solve

PROBLEMS = {
    "oscillator": ("-f'' + x^2 f = E f", None, 3),
    "hydrogen": ("-f'' - 2/x f = E f", (0, "oo"), 3),
    "box": ("-f'' = E f", (0, "pi"), 3),
    "well": ("-f'' - 6 sech(x)^2 f = E f", None, 2),  # from here on, by collocation
    "delta": ("-f'' - 2 dirac(x) f = E f", None, 1),
    "hermite": ("f'' - 2 x f' + E f = 0", None, 3),
    "tilted": ("f'' - tan(x) f' + E f = 0", (0, 1), 2),
}


@functools.cache
def levels(name):
    equation, domain, count = PROBLEMS[name]
    return eigs(equation, count, 20, domain=domain)


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(40):
        yield


def assert_all_digits(found, exact):
    assert str(found) == (mpmath.nstr(mpf(exact), 20, strip_zeros=False, min_fixed=-6) if exact else "0")


@pytest.mark.parametrize(
    ("name", "integrand", "limits", "exact"),
    [
        ("oscillator", None, (), lambda: sqrt(2) * pi**0.25),
        ("oscillator", "f'^2 + E x f", (), lambda: 0.5),
        ("oscillator", "f^2", (1, 0), lambda: -mpmath.erf(1) / 2),
        ("oscillator", "(x > 1) f^2", (), lambda: mpmath.erfc(1) / 2),
        ("oscillator", "f^2 log(f^2)", (), lambda: -(1 + log(pi)) / 2),
        ("oscillator", "f^2/sqrt(abs(x))", (), lambda: mpmath.gamma(0.25) / sqrt(pi)),
        ("oscillator", "cos(30 x) f", (), lambda: 0),  # it looks the same on a grid and on its halving
        (
            "oscillator",
            "exp(-10^8 (x - 1)^2) f^2",
            (),
            lambda: exp(-mpf(10**8) / (10**8 + 1)) / sqrt(10**8 + 1),
        ),
        ("oscillator", "1/(1 + x^2)", (), lambda: pi),
        ("hydrogen", "f^2/x^2", (), lambda: 2),
        ("hydrogen", "log(x) f^2", (), lambda: 1.5 - mpmath.euler - log(2)),
        ("box", "f^2/sin(x)^2", (), lambda: 2),
        ("box", None, ("pi/3", "pi"), lambda: 1.5 * sqrt(2 / pi)),
        ("well", None, (), lambda: sqrt(3)),
        ("well", "f'^2", (0, "oo"), lambda: mpf(2) / 5),
        ("delta", "abs(x) f^2", (), lambda: 0.5),
        ("hermite", "exp(-x^2) f", (), lambda: pi**0.25),
    ],
)
def test_integrals(name, integrand, limits, exact):
    assert_all_digits(levels(name)[0].function.integral(integrand, *limits), exact())


def test_a_slow_tail_and_a_kink_at_a_node():
    assert_all_digits(solve("(1 + x^2) f' + 2 x f = 0", 20)[0].integral(), sqrt(2 * pi))
    assert_all_digits(levels("box")[2].function.integral("abs(f)"), 2 * sqrt(2 / pi))


def test_a_rounded_end_costs_digits_but_no_wrong_ones():
    text = str(levels("box")[0].function.integral("(pi - x)^(-9/10)"))
    assert len(text) > 4 and abs(mpf(text) - 10 * pi ** (mpf(1) / 10)) < 10.0 ** (3 - len(text))


def test_a_complex_function():
    f = solve("u' = i u", 20, domain=(0, 2), bc=["u(0) = 3"]).particular
    assert_all_digits(f.integral("abs(u)^2"), 18)
    assert_all_digits(f.integral("im(conj(u) u')"), 18)
    assert abs(f.integral() - 3j * (1 - exp(2j))) < 1e-20 and f.roots() == []


@pytest.mark.parametrize(
    ("name", "integrand", "error", "message"),
    [
        ("oscillator", "f^2/x", ConvergenceError, "diverges at 0"),
        ("oscillator", "exp(x^4) f^2", ConvergenceError, "diverges"),
        ("oscillator", "1", ConvergenceError, "diverges at -oo"),
        ("hydrogen", "f^2/x^3", ConvergenceError, "diverges at 0"),
        ("hermite", "f^2", ConvergenceError, "not died away|diverges"),
        ("oscillator", "dirac(x) f", EquationError, "dirac"),
        ("oscillator", "g f", EquationError, "g has no value"),
    ],
)
def test_integrals_that_do_not_exist(name, integrand, error, message):
    with pytest.raises(error, match=message):
        levels(name)[0].function.integral(integrand)


@pytest.mark.parametrize(
    ("name", "index", "exact"),
    [
        ("oscillator", 0, list),
        ("oscillator", 1, lambda: [0]),
        ("hydrogen", 2, lambda: [(9 - sqrt(27)) / 2, (9 + sqrt(27)) / 2]),
        ("box", 2, lambda: [pi / 3, 2 * pi / 3]),
        ("well", 1, lambda: [0]),
        ("hermite", 2, lambda: [-sqrt(0.5), sqrt(0.5)]),
    ],
)
def test_roots(name, index, exact):
    for pair in zip(levels(name)[index].function.roots(), exact(), strict=True):
        assert_all_digits(*pair)


def test_roots_that_no_sign_on_a_grid_shows():
    def roots(gap):
        bc = [f"u(0) = 1 - {gap}^2", f"u(3) = 4 - {gap}^2"]
        return solve("u'' = 2", 20, domain=(0, 3), bc=bc).particular.roots()

    assert list(map(float, roots("0"))) == [1]
    assert np.allclose([float(x - 1) for x in roots("1e-6")], [-1e-6, 1e-6], rtol=1e-12, atol=0)
    assert levels("delta")[0].function.derivative().roots() == []  # a jump is no root
    assert len(levels("box")[2].function.roots(a="pi/2")) == 1


@pytest.mark.parametrize(
    ("name", "operator", "place", "exact"),
    [
        ("oscillator", "x^2", (0, 2), lambda: sqrt(0.5)),
        ("oscillator", "x", (0, 2), lambda: 0),
        ("oscillator", "D", (0, 1), lambda: sqrt(0.5)),
        ("oscillator", "x f'", (1, 1), lambda: 0.5),
        ("hydrogen", "x", (0, 1), lambda: 32 * sqrt(2) / 81),
        ("well", "tanh(x)", (0, 1), lambda: 3 * sqrt(2) * pi / 32),
        ("hermite", "x", (1, 2), lambda: 1),
        pytest.param("tilted", "1", (0, 1), lambda: 0, marks=pytest.mark.slow),
    ],
)
def test_matrix_elements(name, operator, place, exact):
    found = levels(name).matrix(operator)[place]
    assert_all_digits(str(found).lstrip("-"), exact())


def test_a_matrix_is_an_mpmath_matrix_in_the_problems_weight():
    radial = eigs("-u'' - 2/r u' - 2/r u = E u", 2, 20, domain=(0, "oo"))
    unit = radial.matrix("1")
    assert isinstance(unit, mpmath.matrix) and mpmath.norm(unit * unit - mpmath.eye(2)) < 1e-20
    assert np.array(pickle.loads(pickle.dumps(unit))).tolist() == [[1, 0], [0, 1]]
    assert np.array(radial).tolist() == radial.values.tolist() == [-1, -0.25]
    with pytest.raises(EquationError, match="linear"):
        radial.matrix("u^2")


def test_a_system():
    pair = eigs(["-u'' + v = E u", "-v'' + u = E v"], 2, 20, domain=(0, 1), bc="dirichlet")
    assert_all_digits(pair[0].function.integral("u v"), -0.5)
    assert_all_digits(pair.matrix(["v", "u"])[1, 1], 1)
    with pytest.raises(EquationError, match="on the system"):
        pair[0].function["u"].integral("u v")


def test_a_squared_modulus_beside_a_modulus():
    f = eigs("-f'' + x^2 f", index=1, digits=20)[0].function
    assert abs(f.integral("x^2 |f|^2") - 1.5) < 1e-19
    assert abs(f.integral("|f|^2 + |f|") - 1 - mpmath.sqrt(8 / mpmath.sqrt(mpmath.pi))) < 1e-18
