"""Outgoing modes and scattering, against closed forms and continued fractions."""

import math
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import mpmath as mp
import pytest

import bandode
from bandode import BandodeError, ConvergenceError, EquationError, scatter

HALF_LINE, OUTSIDE = (0, "oo"), (2, "oo")
REGGE_WHEELER = "(1-2/r) ((1-2/r) u')' + (w^2 - (1-2/r) (6/r^2 - 6/r^3)) u = 0"
FUNDAMENTAL = "0.37367168441804183579349200297704827-0.088962315688935698280460927184522578j"


@pytest.fixture(autouse=True)
def enough_digits():
    with mp.workdps(70):
        yield


def modes(equation, n=1, digits=20, bc="outgoing", **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return bandode.eigs(equation, n, digits, bc=bc, **options)


def close(got, want, digits=20):
    want = mp.mpmathify(want)
    return abs(got - want) <= mp.mpf(10) ** -digits * abs(want)


def agree(spectrum, wanted, digits=20):
    return all(close(mode.value, want, digits) for mode, want in zip(spectrum, wanted, strict=True))


def leaver(guess, overtone, depth):
    "Leaver's fraction for l = 2 and unit mass, inverted once for each overtone."

    def fraction(w):
        rho, ratio = -2j * w, 1
        alpha, gamma = lambda n: (n + 1) * (n + 1 + 2 * rho), lambda n: (n + 2 * rho) ** 2 - 4
        beta = [-(2 * n * n + (8 * rho + 2) * n + 8 * rho * rho + 4 * rho + 3) for n in range(depth + 1)]
        for n in range(depth, overtone, -1):
            ratio = -gamma(n) / (beta[n] + alpha(n) * ratio)
        for n in range(1, overtone + 1):
            beta[n] -= alpha(n - 1) * gamma(n) / beta[n - 1]
        return beta[overtone] + alpha(overtone) * ratio

    with mp.workdps(30):
        return mp.findroot(fraction, (guess, guess * (1 + 1e-12)), tol=1e-22, verify=False)


@pytest.mark.parametrize(
    "equation",
    [
        REGGE_WHEELER,
        "(1-2/r) ((1-2/r) u')' + (w^2 - (1-2/r) (24 r^3 + 24 r^2 + 36 r + 18)/(r^3 (2r + 3)^2)) u = 0",
        "(r^2-2r)^2 (R'/(r^2-2r))' + ((r^4 w^2 + 4 i (r-1) r^2 w)/(r^2-2r) - 8 i w r - 4) R = 0",
        "(1-2/r) u'' + (2/r^2 - 2 i w) u' - (6/r^2 - 6/r^3) u = 0",
    ],
    ids=["Regge-Wheeler", "Zerilli", "Teukolsky", "Eddington-Finkelstein"],
)
def test_every_form_of_the_black_hole_has_the_same_mode(equation):
    assert agree(modes(equation, digits=30, domain=OUTSIDE, near="0.37-0.09i"), [FUNDAMENTAL], 30)


def test_overtones_come_in_order_with_a_warning():
    with pytest.warns(UserWarning, match="may be missing"):
        found = bandode.eigs(REGGE_WHEELER, 3, 18, domain=OUTSIDE, bc="outgoing")
    assert agree(found, [leaver(complex(mode.value), n, 700) for n, mode in enumerate(found)], 18)
    assert [round(-float(mode.value.imag), 2) for mode in found] == [0.09, 0.27, 0.48]
    assert "Re w >= 0" in str(found) and found[0].index is None


@pytest.mark.slow
def test_a_high_overtone():
    [mode] = modes(REGGE_WHEELER, digits=12, domain=OUTSIDE, near="0.09-1.7i")
    assert close(mode.value, leaver(complex(mode.value), 7, 20000), 12)


@pytest.mark.slow
def test_the_branch_cut_gives_no_modes_and_the_mirror_mode_is_not_skipped():
    found = modes(REGGE_WHEELER, 3, 6, domain=OUTSIDE, near="0.02-0.3i")
    wanted = ["0.346711-0.273915j", "0.3010535-0.478277j", "-0.3010535-0.478277j"]
    assert agree(found, wanted, 5) and found.note is None


def test_a_growth_rate_in_place_of_a_frequency():
    found = modes("u'' - (s^2 + 1.25 sech(x)^2) u = 0", 2)
    assert agree(found, [-0.5 - 1j, -1.5 - 1j]) and "exp(s t)" in str(found)


def test_two_horizons():
    found = modes("(1-x^2) ((1-x^2) u')' + (w^2 - 4.25 (1-x^2)) u = 0", 3, domain=(-1, 1))
    assert agree(found, [2 - 0.5j, 2 - 1.5j, 2 - 2.5j])


def test_de_sitter_modes_lie_on_the_imaginary_axis():
    found = modes(
        "f (f u')' + (w^2 - f (2/r^2 + f'/r + 1/2)) u = 0", 3, domain=(0, 1), params={"f": "1 - r^2"}
    )
    assert agree(
        found, [-1j * (2.5 + 2 * n + sign * mp.sqrt(7) / 2) for n, sign in ((0, -1), (1, -1), (0, 1))]
    )


@pytest.mark.slow
def test_an_extremal_horizon():
    "Inversion in the photon sphere maps r = 1 to infinity, so half of the domain has the same modes."
    equation, options = (
        "f (f u')' + (w^2 - f (2/r^2 + f'/r)) u = 0",
        {"params": {"f": "(1-1/r)^2"}, "near": 0.4},
    )
    half = modes(equation, domain=OUTSIDE, bc=["neumann", "outgoing"], **options)
    assert agree(modes(equation, domain=(1, "oo"), **options), [half[0].value], 19)


@pytest.mark.parametrize(
    ("equation", "domain", "near", "want"),
    [
        (
            "-u''/2 + (x^2/2 - x^3/10) u = E u",
            None,
            0.5,
            "0.484315997004117543022577-8.060209500066781935e-6j",
        ),
        (
            "-u''/2 + 7.5 r^2 exp(-r) u = E u",
            HALF_LINE,
            3.4,
            "3.42639031014825046005763-0.01277448059289562497034j",
        ),
        ("-u'' - x^2 u = E u", None, "-2.5i", -3j),
        ("-u'' + 1.25e8 sech(1e4 x)^2 u = E u", None, "7e7-9e7i", 7.5e7 - 1e8j),
        ("-u'' + 1.25 sech(x)^2 u = E u", None, "-1-3i", -1.25 - 3j),
        ("-u'' - 2 u/r = E u", HALF_LINE, -0.3, -0.25),
    ],
    ids=["cubic", "Bain", "parabolic", "scaled", "second sheet on the left", "bound"],
)
def test_known_resonances(equation, domain, near, want):
    assert agree(modes(equation, domain=domain, near=near), [want])


def test_a_delta_well_in_a_field():
    [mode] = modes("-u'' - (2 dirac(x) + x/5) u = E u", near=-1)
    field = mp.cbrt(mp.mpf(1) / 5)
    z = -mode.value / field**2
    assert close(2 * mp.pi * mp.airyai(z) * (mp.airybi(z) + 1j * mp.airyai(z)), field, 19)


@pytest.mark.slow
def test_steps_and_shells():
    slab = modes("u'' + w^2 (1 + 3 (abs(x) < 1)) u = 0", 3)
    assert agree(slab, [(n * mp.pi - 1j * mp.log(3)) / 4 for n in range(3)])
    for n, mode in enumerate(modes("-u'' + 20 dirac(r - 1) u = E u", 2, domain=HALF_LINE), 1):
        k = mp.sqrt(mode.value)
        assert close(mp.exp(2j * k), 1 - 2j * k / 20, 19) and round(k.real / mp.pi) == n


def test_a_tiny_width_is_unresolved_until_the_digits_allow():
    shell = "-u'' + 1e21 dirac(r - 1) u = E u"
    assert "±" in str(modes(shell, domain=HALF_LINE, near=10)[0].value)
    width = modes(shell, digits=55, domain=HALF_LINE, near=10)[0].value.imag
    assert close(width, -2 * mp.pi**3 / mp.mpf(10) ** 42, 12)


def test_the_origin_of_the_plane_is_no_horizon():
    ring = "-u'' - u'/r + 20 dirac(r - 1) u = k^2 u"
    k = modes(ring, domain=HALF_LINE, near=2.3)[0].value
    assert close(10j * mp.pi * mp.besselj(0, k) * mp.hankel1(0, k), -1, 18)
    j, y = mp.besselj(0, 2), mp.bessely(0, 2)
    shift = scatter(ring, 2, 15, domain=HALF_LINE).phase_shift
    assert close(mp.tan(shift), 10 * mp.pi * j * j / (10 * mp.pi * j * y - 1), 14)


@pytest.mark.slow
def test_a_steep_wall_with_no_other_feature():
    "r -> 2r divides the energies by 4."
    near, far = (
        modes(f"-u'' + ({g}/r^12 + 12/r^2) u = E u", 1, 10, domain=HALF_LINE, near=e)
        for g, e in ((1, "4-16i"), (1024, "1-4i"))
    )
    assert agree(near, [4 * far[0].value], 9)


def test_coupled_channels():
    "The sum and the difference of the two functions see the strengths 24 and 16."
    pair = ["-u'' + dirac(r-1) (20 u + 4 v) = E u", "-v'' + dirac(r-1) (20 v + 4 u) = E v"]
    for strength, mode in zip((24, 16), modes(pair, 2, domain=HALF_LINE, near=9.2), strict=True):
        k = mp.sqrt(mode.value)
        assert close(mp.exp(2j * k), 1 - 2j * k / strength, 19)


@pytest.mark.slow
def test_a_callable_is_matched_or_refused():
    barrier = "-u'' + V(x) u = E u"
    given = {"V": lambda x: 15 * x * x * mp.exp(-x)}
    found = modes(barrier, digits=12, domain=HALF_LINE, near=6.8, params=given)
    assert agree(found, ["6.8527806202965009-0.0255489611857912j"], 12)
    with pytest.raises(EquationError, match="callable"):
        modes(barrier, near="3-i", params={"V": lambda x: 4 / (1 + x * x)})


def test_the_function_of_a_mode(tmp_path):
    spectrum = modes("u'' + (w^2 - 1.25 sech(x)^2) u = 0", near="1-0.5i")
    spectrum.save(tmp_path / "mode.json")
    for mode in spectrum[0], bandode.load(tmp_path / "mode.json")[0], pickle.loads(pickle.dumps(spectrum))[0]:
        assert close(mode.function(-3) / mode.function(0), mp.cosh(3) ** (0.5 + 1j), 18)
    with pytest.raises(EquationError, match="computed only"):
        spectrum[0].function(1000)
    plt.close(spectrum[0].plot().figure)


def test_the_function_reaches_a_horizon():
    f = modes("(1-x^2) ((1-x^2) u')' + (w^2 - 1.25 (1-x^2)) u = 0", domain=(-1, 1), near="1-0.5i")[0].function
    for y in "-0.9999", "0.95":
        assert close(f(y) / f(0), (1 - mp.mpf(y) ** 2) ** (-0.25 - 0.5j), 18)


@pytest.mark.parametrize(
    ("equation", "domain", "words"),
    [
        ("-u'' + x^2 u = E u", None, "No wave can leave"),
        ("u'''' = E u", HALF_LINE, "second order"),
        ("-u'' + sin(x) u = E u", None, "not settle"),
        ("u'' + (exp(w) - sech(x)) u = 0", None, "polynomial"),
        (["-u'' + v = E u", "-v'' + u = E v"], None, "decouple"),
    ],
)
def test_refusals(equation, domain, words):
    with pytest.raises(BandodeError, match=words):
        modes(equation, domain=domain, near=1)


@pytest.mark.parametrize("height", [2, pytest.param(1000, marks=pytest.mark.slow), "2 - i"])
def test_sech_squared_amplitude(height):
    found = scatter("-u'' + h sech(x)^2 u = E u", 1, 20, params={"h": height})
    s = mp.sqrt(0.25 - (2 - 1j if height == "2 - i" else height)) - 0.5
    t = mp.gamma(-1j - s) * mp.gamma(1 - 1j + s) / (mp.gamma(-1j) * mp.gamma(1 - 1j))
    assert close(found.t, t) and close(found.transmission, abs(t) ** 2)
    assert close(found.r, t * 1j * mp.sin(mp.pi * s) / mp.sinh(mp.pi))


@pytest.mark.slow
def test_a_tiny_reflection_between_unequal_levels():
    k, q = mp.sqrt(200), mp.sqrt(199)
    found = scatter("-u'' + (1 + tanh(x))/2 u = E u", 200, 15)
    assert close(found.reflection, (mp.sinh(mp.pi * (k - q) / 2) / mp.sinh(mp.pi * (k + q) / 2)) ** 2, 15)


def test_no_reflection_shows_as_zero():
    found = scatter("-u'' + 3 (abs(x) < pi/2) u = E u", 4, 10)
    assert str(found.reflection) == "0" and found.errors["reflection"] < 1e-190


def test_steps_of_the_level_and_of_the_mass():
    for equation, energy in ("-u'' + 3 (x > 0) u = E u", 4), ("-(u'/(1 + 3 (x > 0)))' = E u", 1):
        found = scatter(equation, energy, 20)
        assert close(found.r, mp.mpf(1) / 3) and close(found.transmission, mp.mpf(8) / 9)
    closed = scatter("-u'' + 3 (x > 0) u = E u", 2, 20)
    assert closed.transmission == 0 and close(closed.r, (mp.sqrt(2) - 1j) / (mp.sqrt(2) + 1j))


@pytest.mark.parametrize(
    "equation",
    [
        "-u'' + (u + dirac(x - 1) u)/(1 + x^2) = E u",
        "-((2 + tanh(x)) u')' + exp(-x^2) u = E u",
        "-u'' + sech(x)^2 u' + u/(2 + abs(x)) = E u",
    ],
)
def test_flux_is_conserved(equation):
    found = scatter(equation, 1, 15)
    assert close(found.transmission + found.reflection, 1, 15) and 1e-4 < found.reflection < 0.9


def test_waves_that_are_not_plane():
    found = scatter("-u'' - x^2 u = E u", 1, 20)
    assert close(found.transmission, 1 / (1 + mp.exp(-mp.pi))) and found.t is None
    found = scatter("(1-x^2) ((1-x^2) u')' + (w^2 - 1.25 (1-x^2)) u = 0", 1, 20, domain=(-1, 1))
    assert close(found.transmission, 1 / (1 + mp.coth(mp.pi) ** 2))


def test_a_callable_in_doubles():
    found = scatter("-u'' + V(x) u = E u", 1, 8, params={"V": lambda x: 2 * math.exp(-x * x)})
    assert close(found.t, scatter("-u'' + 2 exp(-x^2) u = E u", 1, 10).t, 8)


def test_phase_shift_of_an_exponential_well():
    found = scatter("-u'' - exp(-r) u = E u", 1, 20, domain=HALF_LINE)
    assert (
        close(found.phase_shift, mp.arg(mp.besselj(2j, 2) * mp.gamma(1 + 2j))) and found.transmission is None
    )


def test_a_hard_sphere_in_a_coulomb_field():
    found = scatter("-u'' + (6/r^2 + 2/r) u = E u", 1, 15, domain=(3, "oo"))
    shift = mp.atan(-mp.coulombf(2, 1, 3) / mp.coulombg(2, 1, 3))
    assert close(found.phase_shift, shift, 15) and "l = 2" in str(found)
    wave = mp.cos(shift) * mp.coulombf(2, 1, 5) + mp.sin(shift) * mp.coulombg(2, 1, 5)
    assert close(found.function(5), wave, 13)


@pytest.mark.slow
def test_the_radial_function_itself_and_the_left_half_line():
    reduced = scatter("-u'' + (2/r^2 - exp(-r)) u = E u", 2, 12, domain=HALF_LINE).phase_shift
    full = scatter("-R'' - 2 R'/x + (2/x^2 - exp(x)) R = E R", 2, 12, domain=("-oo", 0)).phase_shift
    assert close(full, reduced, 11)


def test_a_list_of_energies(tmp_path):
    with ThreadPoolExecutor(1) as pool:
        found = scatter("-u'' + 2 dirac(x) u = E u", [1, "1/4", 9], 12, executor=pool)
    found.save(tmp_path / "waves.json")
    for copy in found, bandode.load(tmp_path / "waves.json"), pickle.loads(pickle.dumps(found)):
        assert all(close(s.transmission, s.energy / (1 + s.energy), 12) for s in copy) and str(copy) == str(
            found
        )
        assert close(copy[0].function(1), mp.exp(1j) / (1 + 1j), 11)
    for result in found, found[0]:
        plt.close(result.plot().figure)


@pytest.mark.parametrize(
    ("equation", "energy", "domain", "words"),
    [
        ("-u'' + exp(-x^2) u = E u", -1, None, "No wave comes in"),
        ("-u'' + exp(-x^2) u = E u", [1, 0], None, "energy 0: .*threshold"),
        ("-u'' + exp(-x^2) u = E u", "1 + i", None, "real number"),
        ("-u'' + exp(-x^2) u = E u", [], None, "at least one"),
        ("-u'' = E u", 1, (0, 1), "reaches infinity"),
        ("-u'' + cos(x) u = E u", 3, None, "levels off"),
    ],
)
def test_scatter_refusals(equation, energy, domain, words):
    with pytest.raises(EquationError, match=words):
        scatter(equation, energy, 5, domain=domain)


def test_a_hopeless_barrier_is_given_up_at_once():
    with pytest.raises(ConvergenceError, match="too small"):
        scatter("-u'' + 1e6 (abs(x) < 10) u = E u", 1)


def test_a_mode_with_few_digits_passes_the_check_of_its_contour():
    equation = "-u'' + (45 sin(0.51 x) exp(-x^2) - 2.7 exp(-(1.6 (x + 1.1))^2)) u = E u"
    rough, sharp = (bandode.eigs(equation, digits=digits, bc="outgoing", near=18.3)[0] for digits in (2, 20))
    assert abs(rough.value - sharp.value) <= rough.error


def test_a_faint_dip_in_a_tail_does_not_push_the_junction_away():
    potential = "-0.53 tanh(4x) - 0.14 exp(-(2.1 x)^2)"
    plain, divided = (
        bandode.scatter(f"-u'' + ({potential} + {g} dirac(x + 0.3)) u = E u", 23, 8) for g in (0, "1e-30")
    )
    assert abs(divided.reflection / plain.reflection - 1) < 1e-8
