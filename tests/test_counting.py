"""The count of levels, against closed forms and against counts that share no code with it."""

import math
import random

import mpmath as mp
import numpy as np
import pytest
from scipy.linalg import eigh, null_space

from bandode.counting.levels import count_below, locate
from bandode.errors import ConvergenceError, EquationError
from bandode.syntax.equation import read_problem

PI, HALF_LINE, UNIT = math.pi, (0, "oo"), (0, 1)
RIM = ["u(1) = 0", "u'(1) = 0"]
PLATE = "u'''' + 2u'''/r - u''/r^2 + u'/r^3"


def model_of(equation, domain=None, bc=None, params=None):
    return read_problem(equation, "eigs", domain, bc, params).model


def assert_levels(found, expected):
    "`expected` has the levels by index."
    assert sorted(found.indices) == sorted(expected)
    for cluster in found.clusters:
        for index, estimate in zip(cluster.indices, cluster.estimates):
            if index in expected:
                assert abs(estimate - expected[index]) < 1e-4 * cluster.gap
                assert cluster.low < expected[index].real < cluster.high


@pytest.mark.parametrize(
    ("problem", "levels"),
    [
        (("-u'' + x^2 u = E u",), {0: 1, 100: 201, 500: 1001}),
        (("-u'' - 2/x u = E u", HALF_LINE), {0: -1, 99: -1e-4}),
        (("-u'' - 2e100/x u = E u", HALF_LINE), [-1e200, -0.25e200]),
        (("-(r u')'/r - 2/r u = E u", HALF_LINE), [-4, -4 / 9]),
        (("-u'' + (x^2 - 2e9 x + 1e18) u = E u",), [1, 3]),
        (("-u'' = E u", ("1e70", "1e70 + 1")), [PI**2]),
        (("-u'' - 1e-10 exp(-x^2) u = E u",), [-PI / 4 * 1e-20]),
        (("-u'' - 1e20 sech(x)^2 u = E u",), [-((1e10 - 0.5 - k) ** 2) for k in range(2)]),
        (("-u'' + 1e12 (abs(x) > 1) u = E u",), [PI**2 / 4, PI**2]),
        (("-u'' - 2 (dirac(x) + dirac(x - 100)) u = E u",), [-1, -1]),
        (("-u'' = E u", UNIT, ["u'(0) = -1e12 u(0)"]), [-1e24, PI**2]),
        (("-u'' + 1e6 u' = E u", UNIT), [2.5e11 + PI**2]),
        (("-u'' = E u", UNIT, ["u(1) = exp(i) u(0)", "u'(1) = exp(i) u'(0)"]), [1, (2 * PI - 1) ** 2]),
        (("-u'' - u/x = E u", (1, "oo"), ["u'(1) = -E u(1)"]), {0: -0.30017359365, 9: -0.0025669706}),
        (("x u'' + (1 - x) u' + E u = 0", HALF_LINE), [0, 1, 2]),
        (("-(sin(t) u')' = E sin(t) u", (0, "pi")), [0, 2, 6]),
        (("-(sqrt(x) u')' = E u", UNIT, ["u'(0) = 0"]), [(0.75 * 1.8663508589) ** 2]),
        (("-(1-t^2) ((1-t^2) u')' - 30 (1-t^2) u = E u", (-1, 1)), [-25, -16, -9, -4, -1]),
        (("-u'' = E u/(1 + x^2)^2",), [0, 3, 8]),
        (("-u'' - 10 x^(-3/2) u = E u", UNIT), {0: -2986.291097, 100: 99984.3310585}),
        (("-u'' + V(x) u = E u", None, None, {"V": lambda x: -10 * (abs(x) < 1)}), [-8.59278527523]),
        (("-u'' + V(x) u = E u", None, None, {"V": lambda x: abs(float(x) - 0.3)}), [1.01879297, 2.33810741]),
        (
            ("u'''' = -E u''", UNIT, ["u(0) = 0", "u'(0) = 0", "u''(1) = 0", "u'''(1) = -E u'(1)"]),
            [PI**2 / 4],
        ),
        ((f"{PLATE} = E u", UNIT, RIM), [3.196220616**4, 6.306437047**4]),
        ((f"{PLATE} = -E (u'' + u'/r)", UNIT, RIM), [3.831705970**2]),
        (("((1 - x^2)^2 u'')'' = E u", (-1, 1)), [0, 0, 24, 120]),
        (("u'''' - 4 dirac(x) u = E u",), [-(2 ** (2 / 3))]),
        ((["-u'' + x^2 u + 2v' = E u", "-v'' + x^2 v - 2u' = E v"],), [0, 0, 2, 2]),
        ((["-u'' - 2/r u + 4v/r = E u", "-v'' - 2/r v + u/(4r) = E v"], HALF_LINE), [-9 / 4, -9 / 16]),
    ],
)
def test_known_levels(problem, levels):
    levels = levels if isinstance(levels, dict) else dict(enumerate(levels))
    assert_levels(locate(model_of(*problem), list(levels)), levels)


@pytest.mark.parametrize(
    ("problem", "total", "threshold"),
    [
        (("-u'' = E u", HALF_LINE, ["u'(0) = 0"]), 0, 0),
        (("-u'' + (7 - 12 sech(x)^2) u = E u",), 3, 7),
        (("u'' + 9 (1 - (1 - exp(-x))^2) u = E u",), 3, 0),
        (("-u'' + 2 cos(2x) u = E u",), 0, -0.455138604107414),
        (("-(r u')'/r - exp(-r^2) u/10 = E u", HALF_LINE), 1, 0),
        ((["-u'' - 6 sech(x)^2 u + v = E u", "-v'' - 6 sech(x)^2 v + u = E v"],), 3, -1),
    ],
)
def test_how_many_levels_exist(problem, total, threshold):
    found = locate(model_of(*problem), range(6))
    assert (found.total, found.indices) == (total, tuple(range(total)))
    assert abs(found.threshold - threshold) < 1e-9


@pytest.mark.parametrize(
    "problem",
    [
        ("-u'' + u' = E u", UNIT, "periodic"),
        ("-u'' = E x u", (-1, 1)),
        ("-u'' = E u", UNIT, ["u'(0) = (-300 + 1e-30 i) u(0)"]),
        ("-u'' = E u", UNIT, ["u'(0) = E u(0)"]),
        ("-u'' + (x^2 + i exp(-(x - 50)^2)) u = E u",),
        (["-u'' + v = E u", "-v'' - u = E v"], UNIT),
    ],
)
def test_no_count_without_symmetry_and_a_definite_weight(problem):
    assert locate(model_of(*problem), [0]) is None


def test_clear_errors():
    with pytest.raises(EquationError, match="not well posed at x = 0"):
        locate(model_of("-u'' - 0.2501 u/x^2 = E u", UNIT), [0])
    with pytest.raises(EquationError, match="infinitely many"):
        locate(model_of("-u'' - 2/x u = E u", HALF_LINE), [0], near=5)
    with pytest.raises(ConvergenceError, match="too many oscillations"):
        locate(model_of("-u'' = E u", UNIT), [10**7])
    with pytest.raises(ConvergenceError, match="too close"):
        count_below(model_of("-u'' + x^2 u = E u"), 3)


def dynamic_stiffness(m, energy, length):
    "The exact form of (-1)^m u^(2m) - E u on an interval, in the derivatives below m at its two ends."
    rates = [mp.root(mp.mpc((-1) ** m * energy), 2 * m, k) for k in range(2 * m)]
    values, forces = mp.matrix(2 * m), mp.matrix(2 * m)
    for k, rate in enumerate(rates):
        for end in 0, 1:
            wave = mp.exp(rate * length * (end - (rate.real > 0)))
            for i in range(m):
                values[end * m + i, k] = rate**i * wave
                forces[end * m + i, k] = (-1) ** (m - i + end) * rate ** (2 * m - 1 - i) * wave
    return forces * values**-1


def exact_count(m, springs, free, energy):
    "Wittrick and Williams' count on (0, 1), with parts too short to have a clamped level below the energy."
    with mp.workdps(80):
        parts = int(max(energy, 0) ** (0.5 / m) / 3) + 1
        element = dynamic_stiffness(m, mp.mpf(float(energy)), mp.mpf(1) / parts)
        matrix = np.zeros(((parts + 1) * m,) * 2, object)
        for part in range(parts):
            matrix[part * m : (part + 2) * m, part * m : (part + 2) * m] += element.tolist()
        ends = np.r_[:m, parts * m : (parts + 1) * m]
        matrix[np.ix_(ends, ends)] += springs.astype(object)
        kept = [*range(m, parts * m), *ends[free]]
        matrix, negative = matrix[np.ix_(kept, kept)], 0
        while len(matrix):
            negative += matrix[0, 0].real < 0
            matrix = matrix[1:, 1:] - np.outer(matrix[1:, 0], matrix[0, 1:]) / matrix[0, 0]
        return negative


def random_conditions(rng, m):
    "Hermitian springs on the end values, the values that are free, and the conditions as text."
    names = [f"u^({i})({end})" if i else f"u({end})" for end in (0, 1) for i in range(m)]
    free = [k for k in range(2 * m) if rng.random() < 0.75]
    springs = np.zeros((2 * m, 2 * m), complex)
    for a in free:
        for b in (b for b in free if b >= a and rng.random() < (0.7 if a == b else 0.3)):
            size = round(10 ** (rng.uniform(0, 2.5) * (2 * m - 1 - a % m - b % m) ** 0.7))
            springs[a, b] = size * rng.choice([1, -1, -1] if a == b else [1, -1, 1j])
            springs[b, a] = springs[a, b].conjugate()
    conditions = [f"{names[k]} = 0" for k in range(2 * m) if k not in free]
    for a in free:
        end, i = divmod(a, m)
        pulls = [f"({int(z.real)} + ({int(z.imag)}) i) {names[b]}" for b, z in enumerate(springs[a]) if z]
        conditions.append(
            " + ".join([f"({(-1) ** (m - i + end)}) u^({2 * m - 1 - i})({end})", *pulls]) + " = 0"
        )
    return springs, free, conditions


@pytest.mark.parametrize("seed", range(12))
def test_coupled_and_robin_conditions_against_exact_counts(seed):
    rng, m = random.Random(seed), 1 + seed % 3
    springs, free, conditions = random_conditions(rng, m)
    shift = rng.choice([0, 0, 7])
    model = model_of(f"({(-1) ** m}) u^({2 * m}) + {shift} i u = E u", UNIT, conditions)
    found = locate(model, range(5))
    assert found.indices == tuple(range(5)) and found.shift == shift
    for cluster in found.clusters:
        first, last = cluster.estimates[0].real, cluster.estimates[-1].real
        probes = cluster.low, first - cluster.gap / 1e4, last + cluster.gap / 1e4, cluster.high
        counts = [exact_count(m, springs, free, float(probe)) for probe in probes]
        assert counts == [cluster.indices.start] * 2 + [cluster.indices.stop] * 2
    cluster = rng.choice(found.clusters)
    nearest = locate(model, [0], near=float(cluster.estimates[0].real - cluster.gap / 5) + 3j)
    assert nearest.indices[0] in cluster.indices
    assert count_below(model, cluster.high) == cluster.indices.stop


def gaussian_well_levels(m, depth):
    "The levels below -1 of (-1)^m u^(2m) - depth exp(-x²) u, by Fourier collocation."
    size, length = 240, 60
    grid, waves = (np.arange(size) / size - 0.5) * length, 2 * PI * np.fft.fftfreq(size, length / size)
    kinetic = np.fft.ifft(waves[:, None] ** (2 * m) * np.fft.fft(np.eye(size), axis=0), axis=0).real
    levels = np.linalg.eigvalsh(kinetic - np.diag(depth * np.exp(-(grid**2))))
    return levels[levels < -1]


@pytest.mark.parametrize("seed", range(6))
def test_distant_wells_hold_the_levels_of_each(seed):
    rng, m = random.Random(seed), 1 + seed % 3
    wells, levels = [], []
    centres = 0, round(10 ** rng.uniform(2.5, 4)), -round(10 ** rng.uniform(4, 9))
    rates = rng.choices([1, 1, 2, 100], k=3)
    for centre, depth, rate in zip(centres, rng.sample(range(5, 40), 3), rates):
        wells.append(f"{depth * rate ** (2 * m)} exp(-({rate} (x - ({centre})))^2)")
        levels += list(gaussian_well_levels(m, depth) * rate ** (2 * m))
    levels = sorted(level for level in levels if level < -(max(rates) ** (2 * m)))
    model = model_of(f"({(-1) ** m}) u^({2 * m}) - ({' + '.join(wells)}) u = E u")
    assert_levels(locate(model, range(len(levels))), dict(enumerate(levels)))
    assert locate(model, [0], near=levels[-1]).indices == (len(levels) - 1,)


@pytest.mark.parametrize("seed", range(6))
def test_an_oscillator_in_disguise(seed):
    "With y = g(x) and a factor exp(∫a), -f'' + y² f = E f keeps its levels, also in other units."
    rng = random.Random(seed)
    y, slope, domain = rng.choice(
        [
            ("sinh(x)", "cosh(x)", None),
            ("log(x)", "1/x", HALF_LINE),
            ("tan(x)", "sec(x)^2", ("-pi/2", "pi/2")),
        ]
    )
    a, power = rng.choice(["3 x", "40", "sin(2x)", "5i x^2", "1/(1 + x^2)"]), rng.choice([-250, 0, 250])
    inner = f"((u' + ({a}) u)/({slope}))"
    model = model_of(f"1e{power} (-({inner}' + ({a}) {inner})/({slope}) + {y}^2 u) = E u", domain)
    wanted = [0, 1, rng.randint(2, 30)]
    assert_levels(locate(model, wanted), {n: (2 * n + 1) * 10.0**power for n in wanted})


def ritz_levels(coefficients, weight, fixed):
    "Rayleigh and Ritz on (-1, 1) for ∫ Σ c_j |u^(j)|², with the (order, end) pairs in `fixed` held at zero."
    series, identity = np.polynomial.legendre, np.eye(36)
    points, weights = series.leggauss(90)
    rows = [series.legval(end, series.legder(identity, order)) for order, end in fixed]
    basis = null_space(np.array(rows)) if rows else identity

    def form(c, order):
        values = series.legval(points, series.legder(basis, order))
        return values * weights * c(points) @ values.T

    mass, stiffness = form(weight, 0), sum(form(c, order) for order, c in enumerate(coefficients))
    return 1 / eigh(mass, stiffness + 1e4 * mass, eigvals_only=True)[::-1] - 1e4


@pytest.mark.parametrize("seed", range(6))
def test_tapered_beams_against_one_polynomial(seed):
    rng = random.Random(seed)
    a, b, c = (rng.randint(-3, 3) for _ in range(3))
    moment, pull = f"exp({a} x/2) u''", f"({b} + 9 x^2) u'"
    conditions, fixed = [], []
    for end in -1, 1:
        bend, held = f"exp({a} ({end})/2)", rng.choice([(0, 1), (0,), (1,), ()])
        shear = f"{bend} (u'''({end}) + {a}/2 u''({end})) = ({b} + 9) u'({end})"
        conditions.append(f"u({end}) = 0" if 0 in held else shear)
        conditions.append(f"u'({end}) = 0" if 1 in held else f"u''({end}) = 0")
        fixed += [(order, end) for order in held]
    equation = f"(3 + x) (({moment})'' - ({pull})' + 20 ({c}) sin(3x) u) = E (3 + x) (2 + cos(x)) u"
    coefficients = [lambda x: 20 * c * np.sin(3 * x), lambda x: b + 9 * x**2, lambda x: np.exp(a * x / 2)]
    levels = ritz_levels(coefficients, lambda x: 2 + np.cos(x), fixed)[:4]
    assert_levels(locate(model_of(equation, (-1, 1), conditions), range(4)), dict(enumerate(levels)))
