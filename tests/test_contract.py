"""The accuracy contract, on random shifted, scaled and gauge-transformed problems with known answers."""

import random
from fractions import Fraction

import mpmath as mp
import pytest

from bandode import eigs, solve

pytestmark = pytest.mark.usefixtures("many_digits")

# In the variable y: the potential, the domain, the levels and their functions.
FAMILIES = [
    ("y^2", (None, None), lambda n: 2 * n + 1, lambda n, y: mp.hermite(n, y) * mp.exp(-(y**2) / 2)),
    ("y^2 - 1", (None, None), lambda n: 2 * n, lambda n, y: mp.hermite(n, y) * mp.exp(-(y**2) / 2)),
    (
        "y^2 + 1/y^2",
        (0, None),
        lambda n: 4 * n + 2 + mp.sqrt(5),
        lambda n, y: y**mp.phi * mp.laguerre(n, mp.phi - 0.5, y**2) * mp.exp(-(y**2) / 2),
    ),
    ("y", (0, None), lambda n: -mp.airyaizero(n + 1), lambda n, y: mp.airyai(y + mp.airyaizero(n + 1))),
    ("0", (0, 2), lambda n: (mp.pi * (n + 1) / 2) ** 2, lambda n, y: mp.sinpi((n + 1) * y / 2)),
]
# f = u/G solves the equation in which D is replaced by D + G'/G. These are G'/G and G.
GAUGES = [
    ("0", lambda y: 1),
    ("3/2", lambda y: mp.exp(1.5 * y)),
    ("4i", lambda y: mp.expj(4 * y)),
    ("i y", lambda y: mp.expj(y**2 / 2)),
    ("2y/(1 + y^2)", lambda y: 1 + y**2),
]


def exactly(x):
    return mp.mpf(x.numerator) / x.denominator


def check(seed):
    rng = random.Random(seed)
    (potential, ends, level, function), (slope, gauge) = rng.choice(FAMILIES), rng.choice(GAUGES)
    scale = Fraction(rng.randint(1, 9), rng.randint(1, 7)) * Fraction(10) ** rng.randint(-4, 4)
    shift, n, digits = rng.randint(-50, 50) / scale, rng.randrange(6), rng.choice([4, 15, 30, 40])

    def step(u):
        return f"(({u})'/({scale}) + ({slope})*({u}))"

    operator = f"-{step(step('f'))} + ({potential}) f".replace("y", f"(({scale})*(x - ({shift})))")
    domain = [side if end is None else shift + end / scale for end, side in zip(ends, ("-oo", "oo"))]
    (found,) = eigs(operator, index=n, digits=digits, domain=domain)
    assert abs(found.value - level(n)) <= found.error < mp.mpf(10) ** -digits * (abs(level(n)) or 1)

    functions = [found.function]
    if isinstance(level(n), int):
        functions += solve(f"{operator} = {level(n)} f", digits=digits, domain=domain)
        assert len(functions) == 2
    points = [Fraction(j, 8) for j in range(-31 if ends[0] is None else 1, 16, 2)]
    shape = [function(n, exactly(y)) / gauge(exactly(y)) for y in points]
    top = max(range(len(points)), key=lambda j: abs(shape[j]))
    for f in functions:
        values = f([shift + y / scale for y in points])
        # The factor is read off at the largest value, whose own error doubles the bound.
        assert max(abs(v - s * values[top] / shape[top]) for v, s in zip(values, shape)) <= 2 * f.error
        assert f.error < mp.mpf(10) ** -digits * abs(values[top])


@pytest.mark.parametrize("seed", range(30))
def test_the_true_error_is_within_the_estimate(seed):
    check(seed)


@pytest.mark.slow
def test_many_more_seeds():
    for seed in range(30, 400):
        check(seed)
