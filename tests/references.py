"""References that owe nothing to bandode: solvable problems in disguise, Taylor shooting and quadrature."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest
from mpmath import exp, factorial, gamma, mpf, pi, sqrt

HALF_LINE, UNIT = (0, "oo"), (0, 1)


@pytest.fixture(autouse=True)
def guard_digits():
    "References are computed to 70 digits in the modules that import this."
    with mpmath.workdps(70):
        yield


def real(q):
    return mpf(q.numerator) / q.denominator


def assert_values(levels, expected, digits=30):
    "Each level is within its `error` of the truth, and each `error` meets the contract."
    assert len(levels) == len(expected)
    for level, value in zip(levels, expected):
        assert abs(level.value - value) <= level.error <= (abs(value) or 1) / mpf(10) ** digits


def assert_function(f, expected, points, digits=30, phase=False):
    "The same for a function, up to a factor of modulus one if `phase`. A point must be near the peak."
    points = [mpf(x) for x in points]
    values, truth = [f(x) for x in points], [expected(x) for x in points]
    top, peak = max(zip(values, truth), key=lambda pair: abs(pair[1]))
    turn = mpmath.sign(top / peak) if phase else 1
    slack = 2 if mpmath.im(turn) else 1  # a complex phase is itself read from a value
    assert max(abs(value - turn * true) for value, true in zip(values, truth)) <= slack * f.error
    assert f.error <= abs(peak) / mpf(10) ** digits


def hermite_function(n, x):
    return mpmath.hermite(n, x) * exp(-x * x / 2) / sqrt(2**n * factorial(n) * sqrt(pi))


def gram(functions, left, right, weight=lambda x: 1, panels=2):
    "Inner products, by 48-point Gauss–Legendre quadrature on equal panels."
    rule = mpmath.calculus.quadrature.GaussLegendre(mpmath.mp)
    edges = mpmath.linspace(left, right, panels + 1)
    nodes = [node for a, b in pairwise(edges) for node in rule.get_nodes(a, b, 5, mpmath.mp.prec)]
    rows = [[f(x) * sqrt(w * weight(x)) for x, w in nodes] for f in functions]
    return mpmath.matrix([[mpmath.fdot(u, v, conjugate=True) for v in rows] for u in rows])


def assert_orthonormal(functions, *where, digits=25, **options):
    assert mpmath.norm(gram(functions, *where, **options) - mpmath.eye(len(functions)), 1) < 10.0**-digits


def taylor(coefficients, start, x, terms):
    "The Taylor terms at x of the f that opens with `start` and has f^(m) = Σ coefficients[j](x) f^(j)."
    series, order = [mpf(c) for c in start], len(start)
    for n in range(terms):
        total = mpmath.fsum(
            c * series[n - k + j] * math.perm(n - k + j, j)
            for j, polynomial in enumerate(coefficients)
            for k, c in enumerate(polynomial[: n + 1])
            if c
        )
        series.append(total / math.perm(n + order, order))
    return [c * mpf(x) ** n for n, c in enumerate(series)]


def assert_root(determinant, level, digits=30):
    "One secant step on an analytic function moves the level by less than its `error`."
    step = abs(level.value) / mpf(10) ** (digits + 5)
    here, there = determinant(level.value + 0), determinant(level.value + step)
    assert abs(here * step / (there - here)) <= level.error <= abs(level.value) / mpf(10) ** digits


@dataclass
class Solvable:
    "-(p u')' + V u = e w u in the variable y, with its normalized solutions. `span` holds their peaks."

    potential: str
    ends: tuple
    value: object
    function: object
    span: object
    p: str = "1"
    weight: str = "1"


def oscillator(_):
    return Solvable("y^2", (None, None), lambda n: mpf(2 * n + 1), hermite_function, _turning_points)


def _turning_points(n):
    return -sqrt(2 * n + 5), sqrt(2 * n + 6)


def rational_oscillator(_):
    "The Darboux partner of the oscillator that has poles at ±i/√2."

    def function(n, y):
        m = n + 2 if n else 0
        parts = (1, m), (4 * m, m - 2), (4 * m * (m - 3), m - 4)
        polynomial = sum(c * mpmath.hermite(k, y) for c, k in parts if c)
        norm = 2**m * factorial(m) * sqrt(pi) / ((m - 1) * (m - 2))
        return polynomial * exp(-y * y / 2) / (1 + 2 * y * y) / sqrt(norm)

    potential = "y^2 + 8(2 y^2 - 1)/(2 y^2 + 1)^2"
    return Solvable(potential, (None, None), lambda n: mpf(2 * n + 1 if n else -3), function, _turning_points)


def _laguerre_function(n, order, z):
    "Of norm one on z > 0."
    norm = gamma(n + order + 1) / factorial(n)
    return z ** (order / 2) * exp(-z / 2) * mpmath.laguerre(n, order, z) / sqrt(norm)


def radial_oscillator(square):
    order = sqrt(real(square))
    return Solvable(
        f"y^2 + ({square} - 1/4)/y^2",
        (0, None),
        lambda n: 4 * n + 2 * order + 2,
        lambda n, y: sqrt(2 * y) * _laguerre_function(n, order, y * y),
        lambda n: (0, sqrt(4 * n + 2 * order + 6)),
    )


def coulomb(square):
    order = sqrt(real(square))

    def function(n, y):
        principal = n + order + 0.5
        return sqrt(2 * y / principal**3) * _laguerre_function(n, 2 * order, 2 * y / principal)

    return Solvable(
        f"({square} - 1/4)/y^2 - 2/y",
        (0, None),
        lambda n: -1 / (n + order + 0.5) ** 2,
        function,
        lambda n: (0, 2 * (n + order + 1) ** 2),
    )


def sturmian(square):
    "Coulomb's equation with the charge as the eigenvalue."
    order = sqrt(real(square))
    return Solvable(
        f"({square} - 1/4)/y^2 + 1/4",
        (0, None),
        lambda n: n + order + 0.5,
        lambda n, y: sqrt(y) * _laguerre_function(n, 2 * order, y),
        lambda n: (0, 4 * (n + order + 1)),
        weight="1/y",
    )


def airy(_):
    zero = mpmath.memoize(lambda n: mpmath.airyaizero(n + 1))
    slope = mpmath.memoize(lambda n: mpmath.airyai(zero(n), 1))
    return Solvable(
        "y",
        (0, None),
        lambda n: -zero(n),
        lambda n, y: mpmath.airyai(y + zero(n)) / slope(n),
        lambda n: (0, 1 - zero(n)),
    )


def box(_):
    return Solvable(
        "0",
        (0, 1),
        lambda n: ((n + 1) * pi) ** 2,
        lambda n, y: sqrt(2) * mpmath.sinpi((n + 1) * y),
        lambda n: (0, 1),
    )


def bessel(square):
    order = sqrt(real(square))
    zero = mpmath.memoize(lambda n: mpmath.besseljzero(order, n + 1))
    return Solvable(
        f"({square} - 1/4)/y^2",
        (0, 1),
        lambda n: zero(n) ** 2,
        lambda n, y: sqrt(2 * y) * mpmath.besselj(order, zero(n) * y) / mpmath.besselj(order + 1, zero(n)),
        lambda n: (0, 1),
    )


def legendre(square):
    m = sqrt(real(square))

    def function(n, y):
        norm = 2 ** (2 * m + 1) * gamma(n + m + 1) ** 2 / (2 * (n + m) + 1) / gamma(n + 2 * m + 1)
        return (1 - y * y) ** (m / 2) * mpmath.jacobi(n, m, m, y) * sqrt(factorial(n) / norm)

    return Solvable(
        f"({square})/(1 - y^2)",
        (-1, 1),
        lambda n: (n + m) * (n + m + 1),
        function,
        lambda n: (-1, 1),
        "1 - y^2",
    )


FAMILIES = [
    oscillator,
    rational_oscillator,
    radial_oscillator,
    coulomb,
    sturmian,
    airy,
    box,
    bessel,
    legendre,
]
# u = g f, as g'/g and g. Either |g| = 1 or g is rational, so f has norm one with its own weight,
# in which a rational factor is monic in x.
GAUGES = [
    lambda k, scale: ("0", lambda y: 1),
    lambda k, scale: (f"i ({k})", lambda y: mpmath.expj(real(k) * y)),
    lambda k, scale: (f"i ({k}) y/4", lambda y: mpmath.expj(real(k) * y * y / 8)),
    lambda k, scale: (f"2 y/(y^2 + 1 + ({k})^2)", lambda y: (y * y + 1 + real(k) ** 2) * real(scale) ** 2),
]


class Disguised:
    "A solvable problem after x = shift + scale·y, a gauge and E = gain·e + offset, all drawn at random."

    def __init__(self, random, family, decades=3, gauges=GAUGES):
        def number(spread):
            size = Fraction(10) ** random.randint(-spread, spread)
            return Fraction(random.choice([-1, 1]) * random.randint(1, 12), random.randint(1, 7)) * size

        self.base = base = family(random.choice([Fraction(0), Fraction(9, 4), abs(number(0))]))
        self.scale, self.shift = number(decades), number(decades) * random.randint(0, 1)
        self.gain, self.offset = abs(number(decades)), number(decades) * random.randint(0, 1)
        if family in (coulomb, sturmian, airy):  # a chirp would outrun their decay
            gauges = [gauge for gauge in gauges if gauge is not GAUGES[2]]
        self.slope, self.gauge = random.choice(gauges)(Fraction(random.randint(-6, 6), 4), self.scale)
        ends = [
            f"{'-' if side * self.scale < 0 else ''}oo" if end is None else str(self.shift + self.scale * end)
            for end, side in zip(base.ends, (-1, 1))
        ]
        self.domain = tuple(ends if self.scale > 0 else ends[::-1])

    def equation(self, eigenvalue="E"):
        def d(u):
            return f"(({self.scale}) ({u})' + ({self.slope}) ({u}))"

        base = self.base
        operator = f"-{d(f'({base.p}) ' + d('f'))} + ({base.potential}) f"
        text = f"({self.gain}) ({operator}) = ({eigenvalue} - ({self.offset})) ({base.weight}) f"
        return text.replace("y", f"((x - ({self.shift}))/({self.scale}))")

    def value(self, n):
        return real(self.gain) * self.base.value(n) + real(self.offset)

    def function(self, n):
        "Of norm one with the weight of the disguised problem."

        def f(x):
            y = (x - real(self.shift)) / real(self.scale)
            return self.base.function(n, y) / self.gauge(y) / sqrt(abs(real(self.scale)))

        return f

    def points(self, n, count=24):
        left, right = self.base.span(n)
        steps = [mpf(1) / 997, *((j + sqrt(2) / 3) / count for j in range(count))]
        return [real(self.shift) + real(self.scale) * (left + (right - left) * step) for step in steps]
