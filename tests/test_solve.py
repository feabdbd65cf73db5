"""Solution spaces and forced solutions, against closed forms."""

import mpmath as mp
import numpy as np
import pytest

from bandode import BandodeError, ConvergenceError, eigs, solve

pytestmark = pytest.mark.usefixtures("many_digits")

HALF, UNIT = (0, "oo"), (0, 1)
CHIRP = "f'' + 6x/(3x^2+1) f' - 6(3x^2-1)/(3x^2+1)^2 f + (3x^2+1)^2 f = 0"
LEGENDRE = "(1 - x^2) f'' - 2x f' + (20 - 9/(1 - x^2)) f = 0"


def gaussian(x):
    return mp.exp(-(x**2) / 2) / mp.pi**0.25


def webers(*orders):
    text = "f"
    for nu in orders:
        text = f"(({text})'' + ({2 * nu + 1} - x^2)({text}))"
    return text + " = 0"


def assert_close(f, true, digits=30):
    for x in map(mp.mpf, ("0.125", "0.5", "0.875")):
        assert abs(f(x) - true(x)) <= f.error < mp.mpf(10) ** -digits


@pytest.mark.parametrize(
    ("equation", "dimension"),
    [
        ("f'' - x^2 f + 2f = 0", 0),
        ("f'' - x^2 f + (1 + 1e-12) f = 0", 0),
        (webers(150), 1),
        (webers(0, 2), 2),
        (webers(0.5, 2), 1),
        (webers(1, 1), 1),
        (webers(0, 1, 4), 3),
        ("f''' - x f'' - (81x^2 - 54x - 450) f' + (81x^3 - 54x^2 - 612x + 54) f = 0", 1),
        ("f'' + 120i f' - (x^2 + 3599) f = 0", 1),
        ("f'' + 120i f' - (x^2 + 3598) f = 0", 0),
        ("f'' + f = 0", 0),
        ("f'' - x f = 0", 0),
        ("(1 + x^2) f' + x/4 f = 0", 0),
        (LEGENDRE.replace("20", "21"), 0),
    ],
)
def test_dimension(equation, dimension):
    space, x = solve(equation), np.linspace(-25, 25, 2001)
    assert len(space) == dimension and space.particular is None
    values = np.array([f(x) for f in space]).reshape(dimension, len(x))
    assert np.allclose(values @ values.conj().T * (x[1] - x[0]), np.eye(dimension), atol=1e-12)


@pytest.mark.parametrize(
    ("equation", "domain", "true"),
    [
        ("f'' - x^2 f + 3f = 0", None, lambda x: mp.sqrt(2) * x * gaussian(x)),
        ("f'' - pi^2 x^2 f + pi f = 0", None, lambda x: mp.exp(-mp.pi * x**2 / 2)),
        ("f'' - 1e-8 x^2 f + 1e-4 f = 0", None, lambda x: gaussian(x / 100) / 10),
        ("f' + (x + 60i) f = 0", None, lambda x: gaussian(x) * mp.expj(-60 * x)),
        ("(1 + x^2) f' + 2x f = 0", None, lambda x: mp.sqrt(2 / mp.pi) / (1 + x**2)),
        ("f' + f = 0", HALF, lambda x: mp.sqrt(2) * mp.exp(-x)),
        ("(1 + x) f' + 3/2 f = 0", HALF, lambda x: mp.sqrt(2) * (1 + x) ** -1.5),
        ("f'' + pi^2 f = 0", UNIT, lambda x: mp.sqrt(2) * mp.sinpi(x)),
        (LEGENDRE, (-1, 1), lambda x: x * (1 - x**2) ** 1.5 * mp.sqrt(mp.mpf(315) / 32)),
    ],
)
def test_functions(equation, domain, true):
    (f,) = solve(equation, digits=40, domain=domain)
    assert_close(f, true, 40)


def test_a_thousand_digits():
    (f,) = solve("f'' - x^2 f + f = 0", digits=1000)
    with mp.workdps(1050):
        assert_close(f, gaussian, 1000)


def test_a_solution_that_is_not_square_integrable_is_left_out():
    assert len(solve("x f' + f = 0", domain=UNIT)) == 0
    assert len(solve("-f'' + 3(x-31)/(4(1+x)(4+x)^2) f = 0", domain=HALF, bc="5f(0) + 8f'(0) = 0")) == 0


def test_slow_convergence_is_reported():
    with pytest.raises(ConvergenceError, match="reached .* of the 30 digits") as caught:
        solve(CHIRP)
    assert len(caught.value.best) == 2
    even, _ = solve(CHIRP, size=400)
    assert abs(even(0.5) - even(0) * mp.cos(0.625) / 1.75) < even.error < 0.2


@pytest.mark.parametrize(
    ("equation", "domain", "bc", "true"),
    [
        ("-f'' + x^2 f = (2 - 6x^2)/(1 + x^2)^3 + x^2/(1 + x^2)", None, None, lambda x: 1 / (1 + x**2)),
        ("-f'' = (2 - 6x^2)/(1 + x^2)^3", None, None, lambda x: 1 / (1 + x**2)),
        ("-f'' + f = x", UNIT, None, lambda x: x - mp.sinh(x) / mp.sinh(1)),
        ("-f'' + 6f/x^2 = 1", UNIT, None, lambda x: (x**2 - x**3) / 4),
        ("f'' + 4f = 1", (0, "pi"), None, lambda x: (1 - mp.cos(2 * x)) / 4),
        ("f'' + f = 0", UNIT, ["f(0) = 0", "f'(0) = 1"], mp.sin),
        ("f'' - x f = 0", HALF, "f(0) = 1", lambda x: mp.airyai(x) / mp.airyai(0)),
    ],
)
def test_forced(equation, domain, bc, true):
    assert_close(solve(equation, domain=domain, bc=bc).particular, true)


def test_forcing_by_an_earlier_solution_gives_the_least_norm():
    (g,) = solve("f'' - x^2 f + f = 0")
    space = solve("-f'' + x^2 f - f = (x^2 - 1/2) g", params={"g": g})
    assert len(space) == 1
    assert_close(space.particular, lambda x: (x**2 - 0.5) * gaussian(x) / 4)
    h = eigs("-f'' - 2/x f", domain=HALF)[0].function
    space = solve("-f'' - 2/x f + f = (x - 3/2) h", domain=HALF, params={"h": h})
    assert_close(space.particular, lambda x: x * mp.exp(-x) * (x**2 - 3) / 2)
    with pytest.raises(ConvergenceError, match="right-hand side has only"):
        solve("-f'' + f = g", digits=60, params={"g": g})


@pytest.mark.parametrize(
    ("equation", "domain", "message"),
    [
        ("-f'' + x^2 f - f = 1/(1 + x^2)", None, "resonant"),
        ("f'' + f = 1/(1 + x^2)", None, "resonant"),
        ("f'' + f = 1", (0, "pi"), "resonant"),
        ("-f'' + f = 1", None, "does not decay"),
        ("-f'' = 1/x", UNIT, "not smooth enough"),
    ],
)
def test_forcing_without_an_answer(equation, domain, message):
    with pytest.raises(BandodeError, match=message):
        solve(equation, domain=domain)
