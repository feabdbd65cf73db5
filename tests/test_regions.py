"""Levels of problems that are not self-adjoint, against closed forms and exact characteristic functions."""

import mpmath
import numpy as np
import pytest

from bandode import eigs
from bandode.counting.regions import certify, locate
from bandode.errors import ConvergenceError, EquationError
from bandode.syntax.equation import read_problem

HALF_LINE, UNIT = (0, "oo"), (0, 1)
DIRAC = ["G' = G/r + (1 + E + 1/(2 r)) F", "F' = -F/r + (1 - E - 1/(2 r)) G"]
WALLS = ["u(-1) = 0", "u(1) = 0", "w(-1) = 0", "w(1) = 0"]


def model_of(equation, domain=None, bc=None):
    return read_problem(equation, "eigs", domain, bc).model


def listed(found):
    "The values and the indices of what was located, with a cluster's members one by one."
    members = [(zero, first, j) for zero, first in found.clusters for j in range(zero.size)]
    return np.array([z.value for z, _, _ in members]), [None if n is None else n + j for _, n, j in members]


def ordered(values):
    return np.array(sorted(values, key=lambda z: (float(f"{z.real:.8g}"), z.imag)))


def text(z):
    return f"({z.real:.0f} + ({z.imag:.0f}) i)"


def exact_levels(rows):
    "The first levels of -u'' = E u on (0, 1). A row has a condition's factors of u(0), u'(0), u(1), u'(1)."

    def determinant(k):
        wave = np.exp(1j * k)  # k stays in the upper half-plane, where this is small
        first, second = (
            rows @ [k**0, 1j * k, wave, 1j * k * wave],
            rows @ [wave, -1j * k * wave, k**0, -1j * k],
        )
        return (first[0] * second[1] - first[1] * second[0]) / k

    turns = np.exp(1j * np.linspace(0.05, 3.1, 24))
    starts = np.arange(-40, 40, 0.37) + 1j * np.array([0.01, 0.5, 1.5, 3, 5, 8, 12])[:, None]
    k = np.concatenate([starts.ravel(), np.outer(np.geomspace(1, 1e9, 60), turns).ravel()])
    with np.errstate(all="ignore"):
        for _ in range(60):
            step = 1e-6 * determinant(k) / (determinant(k + 5e-7) - determinant(k - 5e-7))
            k = np.where((k - step).imag < 0, step - k, k - step)
    found = []
    for value in ordered(k[abs(step) < 1e-10 * abs(k)] ** 2):
        if value.real < 900 and not any(abs(value - other) < 1e-6 * abs(value) for other in found):
            found.append(value)
    return np.array(found)


def random_conditions(random):
    sizes = np.round(10 ** random.uniform(0, 3.5, (2, 4)) * np.exp(2j * np.pi * random.random((2, 4))))
    pattern = [[[1, 2, 0, 0], [0, 0, 1, 2]], [[1, 2, 1, 0], [1, 0, 1, 2]], [[2, 0, 1, 0], [0, 1, 1, 2]]]
    pattern = np.array(pattern[random.integers(3)])
    rows, names = np.where(pattern == 2, 1, sizes * pattern), ["u(0)", "u'(0)", "u(1)", "u'(1)"]
    return rows, [
        " + ".join(f"{text(c)} {name}" for c, name in zip(row, names) if c) + " = 0" for row in rows
    ]


@pytest.mark.parametrize("seed", range(1, 5))
def test_large_complex_conditions_by_index_and_by_distance(seed):
    random = np.random.default_rng(seed)
    rows, conditions = random_conditions(random)
    model, exact = model_of("-u'' = E u", UNIT, conditions), exact_levels(rows)
    values, indices = listed(locate(model, range(4)))
    assert indices == [0, 1, 2, 3] and np.allclose(values, exact[:4], rtol=1e-6)

    target = complex(random.uniform(-20, 150), random.uniform(-30, 30))
    closest = np.argsort(abs(exact - target))[:2]
    values, indices = listed(locate(model, range(2), target))
    assert indices == list(closest) and np.allclose(values, exact[closest], rtol=1e-6)


@pytest.mark.parametrize("seed", range(2))
def test_a_complex_shift_of_x_and_of_the_energy_keeps_the_real_levels(seed):
    random = np.random.default_rng(seed)
    depth, centre = random.integers(3, 6), random.integers(-300, 300)
    x, shift = f"(x - ({centre}) + {random.integers(1, 6)} i/10)", complex(*random.integers(-50, 50, 2))
    model = model_of(f"-u'' + ({text(shift)} - {depth * (depth + 1)} sech{x}^2) u = E u")
    values, indices = listed(locate(model, range(3)))
    assert indices == [0, 1, 2] and np.allclose(values - shift, -((depth - np.arange(3)) ** 2), rtol=1e-7)
    assert listed(locate(model, [0], values[1] + 0.3j))[1] == [1]


def test_a_distant_well_is_not_missed():
    model = model_of("-u'' - (6 sech(x)^2 + (11 + 7i) sech(x - 200)^2) u = E u")
    values, indices = listed(locate(model, range(3)))
    assert indices == [0, 1, 2] and np.allclose(values, [-((3 + 1j) ** 2), -4, -((2 + 1j) ** 2)], rtol=1e-7)


def test_strong_convection_is_counted_from_the_top():
    found = locate(model_of("u''/400 - u' = E u", UNIT), range(3))
    assert found.direction == -1
    assert np.allclose(listed(found)[0], -100 - (np.pi * np.arange(1, 4)) ** 2 / 400, rtol=1e-9)


def test_a_high_index():
    values, indices = listed(locate(model_of("-u'' + 2 i u' + 3 i u = E u", (0, "pi")), [60]))
    assert indices == [60] and np.allclose(values, 61**2 - 1 + 3j)


def test_the_rightmost_roots_of_a_delay_equation():
    exact = [mpmath.lambertw(-2 * mpmath.e**n**2, k) - n**2 for n in (1, 2, 3) for k in range(-3, 3)]
    exact = sorted(map(complex, exact), key=lambda s: (-round(s.real, 9), s.imag))
    values, indices = listed(locate(model_of("u'' - 2 exp(-s) u = s u", (0, "pi")), range(6)))
    assert indices == list(range(6)) and np.allclose(values, exact[:6], rtol=1e-8)


def test_primitive_variables_give_the_orr_sommerfeld_modes():
    along = "(u'' - u)/100 - i (1 - x^2) u + 2 x w - i p = s u"
    across = "(w'' - w)/100 - i (1 - x^2) w - p' = s w"
    stream = "(w'''' - 2 w'' + w)/100 - i (1 - x^2) (w'' - w) - 2 i w = s (w'' - w)"
    values, indices = listed(locate(model_of([along, across, "i u + w' = 0"], (-1, 1), WALLS), range(2)))
    assert indices == [0, 1]
    assert np.allclose(values, listed(locate(model_of(stream, (-1, 1), "clamped"), range(2)))[0], rtol=1e-8)


@pytest.mark.slow
def test_functions_that_drive_each_other_in_different_places():
    "No single point shows this level. By symmetry v(x) = -u(1 - x), which finite differences can use."
    equations = ["-u'' + 1e7 exp(-400 (x - 0.2)^2) v = E u", "-v'' + 1e7 exp(-400 (x - 0.8)^2) u = E v"]
    x = np.linspace(0, 1, 202)[1:-1]
    second = (2 * np.eye(200) - np.eye(200, k=1) - np.eye(200, k=-1)) * 201**2
    lowest = np.linalg.eigvals(second - np.diag(1e7 * np.exp(-400 * (x - 0.2) ** 2))[:, ::-1]).real.min()
    values, indices = listed(locate(model_of(equations, UNIT), [0]))
    assert indices == [0] and lowest < -300 and np.allclose(values, lowest, rtol=1e-2)


@pytest.mark.parametrize(
    ("equation", "domain", "exact"),
    [
        ("-u'' + ((1 + 2i)^2 exp(-2x) - 7 (1 + 2i) exp(-x)) u = E u", None, [-9, -4]),
        ("-u'' + (2 + 3i)^2 x^2 u = E u", None, [2 + 3j, 6 + 9j]),
        ("-u'' - u'/x + ((1 + 2i)^2/x^2 + x^2) u = E u", HALF_LINE, [4 + 4j, 8 + 4j]),
        ("-i u'' + (i x^2 + 5) u = E u", None, [5 + 1j, 5 + 3j]),
        ("-u'' + 1e240 i u = E u", (0, "pi * 1e-120"), [1e240 + 1e240j, 4e240 + 1e240j]),
    ],
)
def test_potentials_that_point_backwards_upwards_or_out_of_range(equation, domain, exact):
    values, indices = listed(locate(model_of(equation, domain), range(2)))
    assert indices == [0, 1] and np.allclose(values.astype(complex) / exact, 1, rtol=1e-7)


def test_a_target_far_below_the_spectrum():
    values, indices = listed(locate(model_of("-u'' + i x^3 u = E u"), [0], -(10**6)))
    assert indices == [0] and np.allclose(values, 1.156267072, rtol=1e-9)  # Bender and Boettcher, 1998


def test_a_constraint_on_a_half_line():
    flow = ["u'' - (1 + x) u - i p = s u", "w'' - (1 + x) w - p' = s w", "i u + w' = 0"]
    stream = "w'''' - w'' - ((1 + x) w')' + (1 + x) w = s (w'' - w)"
    [first] = eigs(flow, domain=HALF_LINE, bc=["u(0) = 0", "w(0) = 0"], near=-4, digits=12)
    [second] = eigs(stream, domain=HALF_LINE, bc=["w(0) = 0", "w'(0) = 0"], near=-4, digits=12)
    assert abs(first.value - second.value) < 1e-11


def test_the_dirac_atom_has_no_spurious_state():
    "With κ = 1 there is no nodeless state, though many discretizations find one at the level of κ = -1."
    p_states = [DIRAC[0].replace("G/r", "-G/r"), DIRAC[1].replace("-F/r", "F/r")]
    values, indices = listed(locate(model_of(p_states, HALF_LINE), range(2), 0.85))
    assert indices == [None, None]
    assert np.allclose(values, (1 + 0.25 / (np.arange(1, 3) + 0.75**0.5) ** 2) ** -0.5, rtol=1e-9)


@pytest.mark.slow
def test_a_level_beside_the_continuum_has_no_index():
    found = locate(model_of("-u'' - (5 + 10i) sech(x)^2 u = E u"), range(2))
    values, indices = listed(found)
    strength = (5.25 + 10j) ** 0.5 - 0.5
    assert np.allclose(values, -((strength - np.arange(2)) ** 2), rtol=1e-7)
    assert indices == [0, None] and "may be missing" in found.caution


@pytest.mark.parametrize(
    ("equation", "domain", "bc", "words"),
    [
        ("-f'' - (2+3i)/x f = E f", HALF_LINE, None, "no lowest level.*near="),
        ("u''' = E u", UNIT, ["u(0) = 0", "u(1) = 0", "u'(1) = 0"], "no lowest level"),
        ("-u'' = E x u", (-1, 1), None, "no lowest level"),
        ("u'' + 2 exp(s) u = s u", UNIT, None, "no lowest level"),
        ("i u''' = E u", UNIT, ["u(0) = 0"], "conditions is wrong"),
        ("-u'' = E u", UNIT, ["u(0) = i u'(0)", "i u(0) = -u'(0)"], "not independent"),
        ("-u'' = E u", UNIT, ["u(0) = u(1)", "u'(0) = -u'(1)"], "Every value"),
    ],
)
def test_refusals_name_their_cause(equation, domain, bc, words):
    with pytest.raises(EquationError, match=words):
        locate(model_of(equation, domain, bc), [0])


def test_empty_spectra():
    assert "force" in locate(model_of("u'' + i x u = E u", UNIT, ["u(0) = 0", "u'(0) = 0"]), [0]).shortage
    with pytest.raises(ConvergenceError, match="No level was found"):
        locate(model_of("-u'' + i x u = E u"), [0])


def test_a_certificate_exposes_a_skipped_level():
    model, levels = model_of("-u'' + i x^2 u = E u"), (2 * np.arange(6) + 1) * 1j**0.5
    assert certify(model, levels).indices == [0, 1, 2, 3, 4, 5]
    assert certify(model, levels[[1, 2, 4]]).indices == [1, 2, 4]
    assert certify(model, levels[[2, 3]], near=6 * 1j**0.5) == ([2, 3], 1, True)
    assert certify(model, levels[[2, 4]], near=6 * 1j**0.5).is_closest is False
    assert certify(model_of("-y'' = E y", (0, "pi"), ["y(0) = 0", "y'(pi) = y'(0)"]), [0, 4, 4]).indices == [
        0,
        1,
        2,
    ]


def test_a_power_at_a_sample_that_is_nearly_zero():
    # The middle of the step is a sample, where x is a ball about zero.
    absorbed, plain = (eigs(f"-u'' + (x^4 + {g} (abs(x) < 0.84)) u", digits=12)[0] for g in ("1e-20 i", 0))
    assert absorbed.index == 0 and abs(absorbed.value - plain.value) < 1e-11
