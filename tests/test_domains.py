"""Eigenvalues on half-lines and intervals, against closed forms and published values."""

import math

import mpmath as mp
import pytest
import sympy

from bandode import EquationError, eigs

pytestmark = pytest.mark.usefixtures("many_digits")

HALF, UNIT = (0, "oo"), (0, 1)
CANTILEVER = ["f(0) = 0", "f'(0) = 0", "f''(1) = 0", "f'''(1) = 0"]


def cantilever(n):
    return mp.findroot(lambda b: mp.cos(b) + 1 / mp.cosh(b), (n + 0.5) * mp.pi + 0.1) ** 4


def plate(n):
    j, i = mp.besselj, mp.besseli
    return mp.findroot(lambda k: j(0, k) * i(1, k) / i(0, k) + j(1, k), (n + 1) * mp.pi) ** 4


@pytest.mark.parametrize(
    ("equation", "domain", "bc", "level"),
    [
        ("-f'' - 2/x f", (0, math.inf), None, lambda n: -1 / mp.mpf(n + 1) ** 2),
        ("-f'' + 2/x f", (-sympy.oo, 0), None, lambda n: -1 / mp.mpf(n + 1) ** 2),
        ("-f'' - 2/r f' + (420/r^2 - 2/r) f", HALF, None, lambda n: -1 / mp.mpf(n + 21) ** 2),
        ("-f'' + (x^2 - 1/(4x^2)) f", HALF, None, lambda n: 4 * n + 2),
        ("-f'' + (x^2 - 0.2/x^2) f", HALF, None, lambda n: 4 * n + 2 + 1 / mp.sqrt(5)),
        ("-f'' + x^2 f", ("-inf", 0), "f'(0) = 0", lambda n: 4 * n + 1),
        ("-f'' - f'/x", UNIT, None, lambda n: mp.besseljzero(0, n + 1) ** 2),
        ("-f'' - f'/x", UNIT, "f'(1) = 0", lambda n: mp.besseljzero(1, n) ** 2 if n else 0),
        ("x^2 f'' + x f' + (E x^2 - 2) f = 0", UNIT, None, lambda n: mp.besseljzero(mp.sqrt(2), n + 1) ** 2),
        ("-f''", (0, "pi"), None, lambda n: (n + 1) ** 2),
        ("-f''", UNIT, "f'(0) = 0", lambda n: ((n + 0.5) * mp.pi) ** 2),
        ("-f''", UNIT, ["f'(0) = 0", "f'(1) = 0"], lambda n: (n * mp.pi) ** 2),
        ("-f''", (0, "2pi"), ["f(0) = f(2pi)", "f'(0) = f'(2pi)"], lambda n: ((n + 1) // 2) ** 2),
        ("-((2 - x^2) f')'", ("-sqrt(2)", "sqrt(2)"), None, lambda n: n * (n + 1)),
        ("f''''", UNIT, CANTILEVER, cantilever),
        ("f'''' + 2/x f''' - f''/x^2 + f'/x^3", UNIT, ["f(1) = 0", "f'(1) = 0"], plate),
    ],
)
def test_closed_forms(equation, domain, bc, level):
    levels = eigs(equation, n=3, domain=domain, bc=bc)
    assert [found.index for found in levels] == [0, 1, 2]
    for found in levels:
        true = level(found.index)
        assert abs(found.value - true) <= found.error < 1e-30 * (abs(true) or 1)


def test_high_level_on_an_interval():
    (level,) = eigs("-f''", index=500, domain=UNIT)
    assert abs(level.value - (501 * mp.pi) ** 2) <= level.error


@pytest.mark.parametrize(
    ("equation", "domain", "true"),
    [
        ("-f'' - 2/r f' - 2/r f", HALF, lambda r: 2 * mp.exp(-r)),
        ("-f'' - 2/r f", HALF, lambda r: 2 * r * mp.exp(-r)),
        ("-f''", UNIT, lambda x: mp.sqrt(2) * mp.sinpi(x)),
        (
            "-f'' - f'/x",
            UNIT,
            lambda x: mp.sqrt(2) * mp.j0(mp.besseljzero(0, 1) * x) / mp.j1(mp.besseljzero(0, 1)),
        ),
    ],
)
def test_functions_and_their_derivatives(equation, domain, true):
    f = eigs(equation, domain=domain)[0].function
    for x in map(mp.mpf, ("0", "0.375", "1")):
        assert abs(f(x) - true(x)) <= f.error < 1e-30
        assert abs(f.derivative(2)(x) - mp.diff(true, x, 2)) <= f.derivative(2).error < 1e-20


def test_a_double_level_has_two_orthonormal_functions():
    bc = ["f''(0) = 0", "f'''(0) = 0", "f''(1) = 0", "f'''(1) = 0"]
    f, g = (level.function for level in eigs("f''''", n=2, digits=15, domain=UNIT, bc=bc))
    for x in 0, 0.25, 1:  # the kernel of the projection on 1 and x
        assert abs(f(x) ** 2 + g(x) ** 2 - 1 - 3 * (2 * x - 1) ** 2) < 1e-14


def test_pryce_60_has_one_level():
    with pytest.warns(UserWarning, match="1 bound state"):
        (level,) = eigs("-f'' + 3(x-31)/(4(1+x)(4+x)^2) f", n=3, domain=HALF, bc=["5f(0) + 8f'(0) = 0"])
    assert abs(level.value + 1.185214105) < 1e-9


def test_orr_sommerfeld():
    equation = "f'''' - 2f'' + f = 10000 i ((1 - x^2 - c)(f'' - f) + 2f)"
    walls = ["f(-1) = 0", "f'(-1) = 0", "f(1) = 0", "f'(1) = 0"]
    levels = eigs(equation, near=0.24, n=2, domain=(-1, 1), bc=walls)
    assert abs(levels[0].value - (0.23752648882047 + 0.00373967062298j)) < 1e-14
    assert abs(levels[1].value - (0.27720434 - 0.05089873j)) < 1e-8


def test_an_initial_value_problem_has_no_levels():
    with pytest.warns(UserWarning, match="one end"):
        assert len(eigs("-f''", domain=UNIT, bc=["f(0) = 0", "f'(0) = 0"])) == 0


@pytest.mark.parametrize(
    ("equation", "domain", "bc", "message"),
    [
        ("-f'' - 1/x^2 f", HALF, None, "fall to the centre"),
        ("-f'' + (x^2 - 1/x^4) f", HALF, None, "not well posed"),
        ("f''''", UNIT, CANTILEVER[:3], "takes 4"),
        ("-f''", UNIT, ["f(0) = 0", "f(1) = 0", "f'(1) = 0"], "takes 2"),
        ("-f''", UNIT, ["f(0) = 0", "2f(0) = 0"], "not independent"),
        ("-f'' - 1/x f", HALF, "f(0) = 0", "singular point"),
        ("-f'' + 1/(x - 1/2)^2 f", UNIT, None, "singular point at 0.5"),
    ],
)
def test_refusals(equation, domain, bc, message):
    with pytest.raises(EquationError, match=message):
        eigs(equation, domain=domain, bc=bc)
