"""Eigenvalues in two variables, against closed forms and against problems in one variable."""

import json
import pickle
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import mpmath as mp
import numpy as np
import pytest

import bandode
from bandode import BandodeError, ConvergenceError, EquationError, eigs
from bandode.plane import levels as plane_levels
from bandode.plane import survey

SQUARE = {"x": (0, "pi"), "y": (0, "pi")}
LINE = ("-oo", "oo")
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(80):
        yield


def schrodinger(potential):
    return f"-u_xx - u_yy + ({potential}) u = E u"


def oscillator(a, b, floor=0):
    "The levels of a x^2 + b y^2 + floor."
    a, b = mp.sqrt(mp.mpf(a)), mp.sqrt(mp.mpf(b))
    return sorted(floor + a * (2 * i + 1) + b * (2 * j + 1) for i in range(12) for j in range(12))


def assert_levels(levels, expected, digits):
    assert [level.index for level in levels] == list(range(len(expected)))
    for level, value in zip(levels, expected):
        assert abs(level.value - value) <= level.error <= mp.mpf(10) ** -digits * (abs(value) or 1)


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        (schrodinger("x^2 + y^2 + x y"), lambda: oscillator(1.5, 0.5)),
        (schrodinger("(x - 1000)^2 + 4 (y + pi)^2"), lambda: oscillator(1, 4)),
        (schrodinger("1e-40 x^2 + 1e-30 y^2"), lambda: oscillator("1e-40", "1e-30")),
        (schrodinger("(400 (3x + 7y)^2 + (7x - 3y - 1)^2)/58"), lambda: oscillator(400, 1)),
        (schrodinger("x^2 + y^2 - 2"), lambda: oscillator(1, 1, -2)),
        (schrodinger("x^2 + 2y^2 + 1e9"), lambda: oscillator(1, 2, 10**9)),
        (schrodinger("9 exp(-2x) - 18 exp(-x) + y^2"), lambda: [-5.25, -3.25, -1.25]),
        ("-u_xx - u_xy - u_yy + (x^2 + y^2) u = E u", lambda: oscillator(1.5, 0.5)),
        ("-1e-38 (u_xx + u_yy) + (x^2 + 4y^2)/100 u = 1e-20 E u", lambda: oscillator(1, 4)),
        ("u_xx + u_yy - (x^2 + 4y^2) u = E u", lambda: [-v for v in oscillator(1, 4)]),
    ],
)
def test_wells_in_any_position_and_on_any_scale(equation, expected):
    assert_levels(eigs(equation, 3, 15), expected()[:3], 15)


@pytest.mark.parametrize(
    ("equation", "domain", "bc", "expected"),
    [
        (schrodinger(0), SQUARE, None, lambda: [2, 5, 5, 8]),
        (schrodinger(0), {"x": (0, "1e20 pi"), "y": (0, "1e20 pi")}, None, lambda: [2 / mp.mpf(10) ** 40]),
        (schrodinger(0), SQUARE, "neumann", lambda: [0, 1, 1, 2]),
        (schrodinger(0), SQUARE, "periodic", lambda: [0, 4, 4, 4, 4, 8]),
        (
            schrodinger(0),
            SQUARE,
            {"x": ["dirichlet", "neumann"], "y": "periodic"},
            lambda: [0.25, 2.25, 4.25],
        ),
        (schrodinger("x^2 + y^2"), {"x": ("-oo", 0), "y": LINE}, None, lambda: [4, 6, 8]),
        (schrodinger("x^2 + y^2"), {"x": (-1000, 1000), "y": (-20, 50)}, None, lambda: [2, 4]),
        (schrodinger("x + y"), {"x": (0, "oo"), "y": (0, "oo")}, None, lambda: [-2 * mp.airyaizero(1)]),
        ("-u_xx - u_x/x - u_yy + (x^2 + y^2) u = E u", {"x": (0, "oo"), "y": LINE}, None, lambda: [3, 5]),
        (
            "-u_xx - u_x/x - u_yy/x^2 = E u",
            {"x": (0, 1), "y": (0, "2 pi")},
            {"y": "periodic"},
            lambda: [mp.besseljzero(m, 1) ** 2 for m in (0, 1, 1)],
        ),
    ],
)
def test_products_of_lines_half_lines_and_intervals(equation, domain, bc, expected):
    assert_levels(eigs(equation, len(expected()), 15, domain=domain, bc=bc), expected(), 15)


def test_the_coupled_oscillator_to_45_digits():
    [level] = eigs("-laplacian(u(x, y)) + (x^2 + y^2 + x^2 y^2) u = E u", digits=45)
    assert abs(level.value - mp.mpf("2.19591808520008714953648211364760023562483168678")) < 1e-45


def test_a_potential_that_does_not_confine_along_the_axes():
    "Turned by 45 degrees it is the same problem."
    straight, turned = eigs(schrodinger("x^2 y^2"), 3, 18), eigs(schrodinger("(x^2 - y^2)^2/4"), 3, 10)
    assert_levels(turned, [level.value for level in straight], 10)


def test_a_weight_on_the_eigenvalue():
    "With the weight 1 + x^2 + y^2 the ground state has E = 2 sqrt(1 - E)."
    assert_levels(eigs("-u_xx - u_yy + (x^2 + y^2) u = E (1 + x^2 + y^2) u", 1, 15), [mp.sqrt(8) - 2], 15)


def test_a_flux_through_a_cylinder():
    domain = {"x": (0, "2 pi"), "y": (0, "pi")}
    levels = eigs("-u_xx - u_yy + 2i u_x/3 + u/9 = E u", 2, 15, domain=domain, bc={"x": "periodic"})
    assert_levels(levels, [mp.mpf(10) / 9, mp.mpf(13) / 9], 15)
    assert abs(levels[1].function(1, "pi/2") / levels[1].function(0, "pi/2") - mp.expj(1)) < 1e-14


@slow
def test_a_magnetic_field_in_two_gauges():
    fock_darwin = [mp.sqrt(8) * (k + 1) - 2 * k for k in range(2)]
    symmetric = eigs("-u_xx - u_yy + 2i (x u_y - y u_x) + 2 (x^2 + y^2) u = E u", 2, 10)
    assert_levels(symmetric, fock_darwin, 10)
    assert_levels(eigs("-u_xx - u_yy + 4i x u_y + (5x^2 + y^2) u = E u", 2, 10), fock_darwin, 10)
    assert np.allclose(
        np.array(symmetric.matrix("-i (x u_y - y u_x)").tolist(), complex),
        [[0, 0], [0, 1]],
        0,
        1e-9,
    )
    assert isinstance(symmetric[1].function(1, 1), mp.mpc)


@slow
def test_a_close_pair_without_a_mirror_keeps_its_functions():
    well = "x^4 - 14 x^2 + x/10^7"
    pair, lines = eigs(schrodinger(f"{well} + y^2"), 2, 12), eigs(f"-f'' + ({well} + 1) f = E f", 2, 25)
    assert_levels(pair, [level.value for level in lines], 12)
    for level, line in zip(pair, lines):
        for x in -2.6, 2.6:
            assert abs(abs(level.function(x, 0)) - abs(line.function(x)) / mp.pi**0.25) < level.function.error


def test_degenerate_functions_are_orthonormal_and_solve_the_equation():
    levels = eigs(schrodinger("x^2 + y^2"), index=[3, 4, 5], digits=12)
    x = np.linspace(-8, 8, 81)
    values = np.array([level.function(x[:, None], x).ravel() for level in levels])
    assert np.allclose(values @ values.T / 25, np.eye(3), 0, 1e-11)
    shell = [
        np.outer(*(np.polynomial.Hermite.basis(k)(x) * np.exp(-x * x / 2) for k in (j, 2 - j)))
        for j in range(3)
    ]
    assert np.linalg.lstsq(np.reshape(shell, (3, -1)).T, values.T)[1].max() < 1e-20


def test_index_and_near_agree_with_n():
    equation = schrodinger("x^2 + 2 y^2 + x^2 y^2")
    lowest = eigs(equation, 9, 8)
    assert [str(p.value) for p in eigs(equation, index=[7, 2], digits=8)] == [
        str(lowest[j].value) for j in (7, 2)
    ]
    nearest = sorted(
        sorted(lowest, key=lambda level: abs(level.value - 8))[:2], key=lambda level: level.index
    )
    assert [(p.index, str(p.value)) for p in eigs(equation, 2, 8, near=8)] == [
        (p.index, str(p.value)) for p in nearest
    ]


@slow
def test_no_level_comes_from_a_continuum_or_from_within_it():
    "The continuum starts at 1.005, and a state of the separated problem lies just above, at 1.025."
    with pytest.warns(UserWarning, match="Returned 3 of the 4 levels"):
        levels = eigs(schrodinger("-6 sech(x)^2 + 1.005^2 y^2"), 4, 6)
    assert_levels(levels, [mp.mpf(v) for v in ("-2.995", "-0.985", "0.005")], 6)


@pytest.mark.parametrize(
    "equation",
    [
        schrodinger("y^2"),
        schrodinger("cos(x) + cos(y)"),
        schrodinger("10 tanh(x) - 5 exp(-(x - 4)^2 - y^2)"),
        "-u_xx - u_yy + 2i x u_y + x^2 u = E u",
    ],
)
def test_problems_without_levels(equation):
    with pytest.warns(UserWarning, match="Returned 0 of"):
        levels = eigs(equation, digits=6)
    assert len(levels) == 0 and levels.plot().texts[0].get_text() == "none found"
    plt.close("all")


@slow
def test_a_needle_far_from_the_origin_is_not_stepped_over():
    needle, trap = eigs(schrodinger("x^2 + y^2 - 3000 exp(-400 ((x - 7.3)^2 + (y - 2)^2))"), 2, 8)
    radial = eigs("-f'' - f'/r + (r^2 - 3000 exp(-400 r^2)) f = E f", domain=(0, "oo"), digits=8)[0]
    assert abs(needle.value - radial.value - 57.29) < 1e-3 and abs(trap.value - 2) < 1e-7


def test_a_narrow_bump_is_not_stepped_over():
    "First-order perturbation theory gives the shift to a thousandth."
    [level] = eigs(schrodinger("x^2 + y^2 + exp(-2000 ((x - 1.3)^2 + (y - 0.4)^2))"), digits=8)
    assert abs((level.value - 2) / (mp.exp(-1.85 * 2000 / 2001) / 2001) - 1) < 1e-3


def test_the_count_finds_a_level_that_the_solver_passed_over(monkeypatch):
    honest, calls = survey.lowest, []

    def forgetful(pencil, count, start, tolerance):
        calls.append(count)
        values, vectors = honest(pencil, count + 1, start, tolerance)
        return (values[1:], vectors[1:]) if len(calls) <= 3 else (values[:-1], vectors[:-1])

    monkeypatch.setattr(survey, "lowest", forgetful)
    [level] = eigs(schrodinger("x^2 + y^2 + exp(x + 2y)/10^40"), digits=8)
    assert abs(level.value - 2) < 1e-8 and len(calls) > 3


def test_the_last_check_catches_a_form_that_is_not_the_equation(monkeypatch):
    honest, other = plane_levels.read_form, bandode.api.read_problem(schrodinger("x^2 + 1.01 y^2"), "eigs")
    monkeypatch.setattr(plane_levels, "read_form", lambda _, bits: honest(other.model, bits))
    with pytest.raises(ConvergenceError, match="does not satisfy the equation"):
        eigs(schrodinger("x^2 + y^2"), digits=15)


@slow
def test_a_singularity_ends_in_an_error_with_what_was_reached():
    with pytest.raises(ConvergenceError, match="did not reach 30 digits") as caught:
        eigs(schrodinger("-2/sqrt(x^2 + y^2)"))
    [level] = caught.value.best
    assert abs(level.value + 4) < level.error < 1e-3


def test_a_step_gives_no_false_digit():
    with pytest.raises(ConvergenceError, match="singular") as caught:
        eigs(schrodinger("-10 (x^2 + y^2 < 1)"))
    [level] = caught.value.best

    def mismatch(energy):
        k, kappa = mp.sqrt(10 + energy), mp.sqrt(-energy)
        return k * mp.besselj(1, k) * mp.besselk(0, kappa) - kappa * mp.besselk(1, kappa) * mp.besselj(0, k)

    with mp.workdps(10):
        assert abs(level.value - mp.findroot(mismatch, -6.8)) < level.error


@slow
def test_corners():
    assert eigs(schrodinger("x y"), domain=SQUARE)[0].error < 1e-30
    with pytest.raises(ConvergenceError, match="corner") as caught:
        eigs("-u_xx - u_xy - u_yy = E u", domain=SQUARE)
    [rough] = eigs("-u_xx - u_xy - u_yy = E u", domain=SQUARE, digits=6)
    assert abs(rough.value - caught.value.best[0].value) < rough.error
    assert_levels(eigs(schrodinger("abs(x) + y^2"), 2, 10), [1 - mp.airyaizero(1, k) for k in (1, 0)], 10)


@slow
@pytest.mark.parametrize("seed", range(8))
def test_turned_and_moved_sums_of_two_problems_in_one_variable(seed):
    rng = np.random.default_rng(seed)
    a, b, c, x0, y0 = (f"({k}/4)" for k in rng.integers(-12, 12, 5))
    potentials = f"z^4 + {a} z^2 + {b} z", f"cosh(z) + {c} sin(z)"
    first, second = (eigs(f"-f'' + ({v.replace('z', 'x')}) f = E f", 4, 25) for v in potentials)
    along = f"((3x + 4y)/5 - {x0})", f"((4x - 3y)/5 - {y0})"
    potential = " + ".join(v.replace("z", z) for v, z in zip(potentials, along))
    expected = sorted(p.value + q.value for p in first for q in second)[:4]
    assert_levels(eigs(schrodinger(potential), 4, 14), expected, 14)


@pytest.mark.parametrize(
    ("equation", "options", "words"),
    [
        ("-u_xx - u_yy - u_zz = E u", {}, "variables"),
        ("-u_xx + u_yy = E u", {}, "elliptic"),
        ("-u_xx + u_y = E u", {}, "elliptic"),
        ("u_xxxx + u_yyyy = E u", {}, "second order"),
        ("-u_xx - u_yy + y u_x + (x^2 + y^2) u = E u", {}, "self-adjoint"),
        (schrodinger("x^2 + y^2 + 1e-60 i x"), {}, "self-adjoint"),
        ("-u_xx - u_yy + (x^2 + y^2) u = E^2 u", {}, "first power"),
        ("-u_xx - u_yy + (x^2 + y^2) u = E x u", {}, "one sign"),
        (schrodinger("x^2 + y^2 + (x^2 y - y^3/3)/5"), {}, "not bounded below"),
        (schrodinger("x^2 + y^2 + dirac(x)"), {}, "smooth"),
        (schrodinger("x^2 + y^2"), {"bc": "periodic"}, "periodic"),
        (schrodinger("x^2 + y^2"), {"digits": 1000}, "limit of 140"),
        (schrodinger("x^2 + y^2"), {"index": 5000}, "lowest 300"),
        (schrodinger("x^2 + y^2"), {"near": 10**6}, "300 levels"),
    ],
)
def test_refusals(equation, options, words):
    with pytest.raises(BandodeError, match=words):
        eigs(equation, **options)


def test_a_grid_that_does_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(bandode.memory, "memory_left", lambda: 1e6)
    with pytest.raises(ConvergenceError, match="memory"):
        eigs(schrodinger("x^2 + y^2 + x^2 y^2"), digits=100)


@pytest.fixture(scope="module")
def strip():
    return eigs("-f_ss - f_tt + (s - 3)^2 f = E f", 2, 18, domain={"s": LINE, "t": (0, "pi")})


def test_values_at_numbers_lists_and_arrays(strip):
    f = strip[0].function
    exact = mp.exp(-mp.mpf(1) / 8) * mp.sin(1) * mp.sqrt(2) / mp.pi**0.75
    assert abs(f("7/2", 1) - exact) < f.error < 1e-18
    assert f([3.5, "oo"], 1) == [f(3.5, 1), 0] and f(3, "pi") == 0
    s, t = np.linspace(-20, 20, 41)[:, None], np.linspace(0, np.pi, 5)
    assert np.allclose(f(s, t), np.exp(-((s - 3) ** 2) / 2) * np.sin(t) * 2**0.5 / np.pi**0.75, 0, 1e-14)
    assert f(s, "pi/2").shape == s.shape and f(np.array([np.inf]), 1.0) == 0 and f(t[:0], t[:0]).size == 0
    for point in (1, 4), (1, "oo"), (1j, 1), (1,), (t, t[:2]), (t, t - 1), (t * np.nan, t), ("what", t):
        with pytest.raises(EquationError):
            f(*point)


def test_matrix_elements(strip):
    position = strip.matrix("s")
    assert abs(position[0, 0] - 3) < 1e-16 and abs(abs(position[0, 1]) - mp.sqrt(0.5)) < 1e-16
    assert mp.norm(strip.matrix("-diff(f, s, 2) - diff(f, t, 2) + (s - 3)^2 f") - mp.diag([2, 4])) < 1e-13
    with pytest.raises(EquationError, match="linear"):
        strip.matrix("f^2")


def test_pickle_and_save(strip, tmp_path):
    fresh = pickle.loads(pickle.dumps(eigs(schrodinger("x^2 + y^2"), digits=6)))
    assert abs(fresh[0].function(0, 0) - mp.pi**-0.5) < 1e-6
    strip.save(path := tmp_path / "strip.json")
    for copy in bandode.load(path), pickle.loads(pickle.dumps(strip)):
        assert str(copy) == str(strip) and copy[1].function(2, 1) == strip[1].function(2, 1)
        assert copy[1].function.error == strip[1].function.error
    record = json.loads(path.read_text())
    record["levels"][0]["function"]["real"].pop()
    path.write_text(json.dumps(record))
    with pytest.raises(BandodeError, match="do not fit"):
        bandode.load(path)


def test_a_saved_file_still_opens():
    [level] = bandode.load(Path(__file__).parent / "data" / "v2_plane.json")
    exact = mp.exp(-0.5) * mp.sin(1) * mp.sqrt(2) / mp.pi**0.75
    assert abs(level.function(1, 1) - exact) < level.function.error < 1e-4


def test_plots(strip):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        panel = strip.plot().figure.axes
        assert [ax.get_title() for ax in panel] == ["E[0] = 2.00000", "E[1] = 4.00000"]
        assert panel[0].get_ylim() == (0, np.pi) and panel[0].get_xlabel() == "s"
        given = plt.subplots()[1]
        assert strip.plot(given) is given and len(given.child_axes) == 2
        assert strip[0].function.plot(cmap="gray").images[0].get_cmap().name == "gray"
    plt.close("all")


def test_sweep():
    curves = bandode.sweep(schrodinger("x^2 + y^2 + g x y"), {"g": [0, 1]}, digits=10)
    assert_levels(curves[0], [2], 10)
    assert_levels(curves[1], oscillator(1.5, 0.5)[:1], 10)
