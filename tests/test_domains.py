"""Eigenvalues on half-lines and intervals, with singular ends and boundary conditions."""

import math

import mpmath
import pytest
import sympy
from mpmath import besseljzero, cos, cosh, exp, findroot, mpc, mpf, pi, sin, sinh, sqrt
from references import (
    HALF_LINE,
    UNIT,
    assert_function,
    assert_orthonormal,
    assert_root,
    assert_values,
    guard_digits,  # noqa: F401
    taylor,
)

from bandode import BandodeError, EquationError, eigs

CLAMPED = ["f(-1) = 0", "f'(-1) = 0", "f(1) = 0", "f'(1) = 0"]
slow = pytest.mark.slow


@pytest.mark.parametrize("infinity", ["oo", "inf", math.inf, sympy.oo], ids=repr)
def test_ways_to_write_infinity(infinity):
    assert_values(eigs("-f'' + x^2 f", n=2, domain=(0, infinity)), [3, 7])


@pytest.mark.parametrize(
    ("equation", "domain", "level"),
    [
        ("-f'' - 2/x f", HALF_LINE, lambda n: -1 / mpf(n + 1) ** 2),
        ("-f'' + 2/x f", ("-oo", 0), lambda n: -1 / mpf(n + 1) ** 2),
        ("-f'' - 1e8/x f", HALF_LINE, lambda n: -mpf("25e14") / (n + 1) ** 2),
        ("-f'' - 2/x f' + (420/x^2 - 2/x) f", HALF_LINE, lambda n: -1 / mpf(n + 21) ** 2),
        ("-f'' - f'/x - 2/x f", HALF_LINE, lambda n: -1 / mpf(n + 0.5) ** 2),
        ("-f'' + (x^2 - 1/(4 x^2)) f", HALF_LINE, lambda n: 4 * n + 2),
        ("-f'' + (x^2 - 0.2/x^2) f", HALF_LINE, lambda n: 4 * n + 2 + 1 / sqrt(5)),
        ("-f'' + (x^2 + i/x^2) f", HALF_LINE, lambda n: 4 * n + 2 + sqrt(1 + 4j)),
        ("-f'' + (x - 100)^2 f", HALF_LINE, lambda n: 2 * n + 1),
        ("-f'' - f'/x", UNIT, lambda n: besseljzero(0, n + 1) ** 2),
        ("x^2 f'' + x f' + (E x^2 - 2) f = 0", UNIT, lambda n: besseljzero(sqrt(2), n + 1) ** 2),
        ("-f'' = E x f", UNIT, lambda n: (1.5 * besseljzero(mpf(1) / 3, n + 1)) ** 2),
        ("-f''", (0, "pi"), lambda n: (n + 1) ** 2),
        ("-f''", (0, 1e-8), lambda n: ((n + 1) * pi * 10**8) ** 2),
        ("-f'' + 20 f'", UNIT, lambda n: 100 + ((n + 1) * pi) ** 2),
        ("-x^2 f''", (1, 10), lambda n: 0.25 + ((n + 1) * pi / mpmath.log(10)) ** 2),
        ("-f'' + x^2 f", (-100, 100), lambda n: 2 * n + 1),
        ("-((1 - x^2) f')'", (-1, 1), lambda n: n * (n + 1)),
        ("-((2 - x^2) f')'", ("-sqrt(2)", "sqrt(2)"), lambda n: n * (n + 1)),
        ("-(1 - x^2) f'' + (1 + 5 x) f'", (-1, 1), lambda n: n * (n + 4)),
        ("((1 - x^2)^2 f'')''", (-1, 1), lambda n: (n - 1) * n * (n + 1) * (n + 2)),
    ],
)
def test_the_default_at_an_end_is_the_recessive_solution(equation, domain, level):
    levels = eigs(equation, n=3, domain=domain)
    assert [p.index for p in levels] == [0, 1, 2]
    assert_values(levels, [level(n) for n in range(3)])


@slow
def test_high_levels():
    assert_values(eigs("-f''", index=500, domain=UNIT), [(501 * pi) ** 2])
    assert_values(eigs("-f'' - 2/x f", index=60, domain=HALF_LINE), [-1 / mpf(61) ** 2])


def test_the_radial_form_is_normalized_with_r_squared():
    first, second = eigs("-R'' - 2/r R' - 2/r R = E R", n=2, domain=HALF_LINE)
    assert_function(first.function, lambda r: 2 * exp(-r), [0, 0.5, 3, 20])
    assert_function(second.function, lambda r: (2 - r) * exp(-r / 2) / sqrt(8), [0, 2, 5, 40])


def test_a_drum_is_normalized_with_r():
    [level], zero = eigs("-f'' - f'/x", domain=UNIT), besseljzero(0, 1)
    height = sqrt(2) / mpmath.besselj(1, zero)
    assert_function(level.function, lambda x: height * mpmath.besselj(0, zero * x), [0, 0.3, 0.9, 1])


def test_a_strongly_repulsive_end():
    [level] = eigs("-f'' + (x^2 + 9/x^4 + 9/x^6) f", domain=HALF_LINE, digits=20)
    assert_values([level], [7], 20)
    norm = sqrt(3 ** mpf(1.75) * mpmath.besselk(3.5, sqrt(12)))
    assert_function(level.function, lambda x: x**3 * exp(-(x * x + 3 / x**2) / 2) / norm, [0.2, 1, 2, 5], 20)


@pytest.mark.parametrize(
    ("bc", "wavenumbers"),
    [
        (["f(0) = 0", "f(1) = 0"], [1, 2, 3]),
        (["f'(0) = 0", "f'(1) = 0"], [0, 1, 2]),
        (["f'(0) = 0"], [0.5, 1.5, 2.5]),
        (["f(0) = f(1)", "f'(0) = f'(1)"], [0, 2, 2, 4, 4]),
        (["f(0) = -f(1)", "f'(0) = -f'(1)"], [1, 1, 3]),
        (["f(1) = i f(0)", "f'(1) = i f'(0)"], [0.5, 1.5, 2.5]),
    ],
    ids=str,
)
def test_a_string(bc, wavenumbers):
    levels = eigs("-f''", n=len(wavenumbers), domain=UNIT, bc=bc)
    assert_values(levels, [(k * pi) ** 2 for k in wavenumbers])
    assert_orthonormal([level.function for level in levels], 0, 1, panels=1)


def test_a_robin_end_binds_a_negative_level():
    bound = findroot(lambda k: k - 5 * mpmath.tanh(k), 5)
    free = findroot(lambda k: k * cos(k) - 5 * sin(k), 3.8)
    assert_values(eigs("-f''", n=2, domain=UNIT, bc=["f'(0) + 5 f(0) = 0"]), [-(bound**2), free**2])
    with pytest.warns(UserWarning, match="1 bound state"):
        levels = eigs("-f''", n=2, domain=HALF_LINE, bc=["f'(0) + 2 f(0) = 0"])
    assert_values(levels, [-4])
    assert_function(levels[0].function, lambda x: 2 * exp(-2 * x), [0, 1, 10])


def test_neumann_on_a_half_line():
    levels = eigs("-f'' - x f", n=2, domain=("-oo", 0), bc=["f'(0) = 0"])
    assert_values(levels, [-mpmath.airyaizero(k, derivative=1) for k in (1, 2)])


def test_the_cantilever():
    bc = ["f(0) = 0", "f'(0) = 0", "f''(1) = 0", "f'''(1) = 0"]
    levels = eigs("f'''' = E f", n=4, domain=UNIT, bc=bc)
    roots = [findroot(lambda b: cos(b) + 1 / cosh(b), (n + 0.5) * pi + 0.1) for n in range(4)]
    assert_values(levels, [b**4 for b in roots])
    b = roots[0]
    ratio = (cosh(b) + cos(b)) / (sinh(b) + sin(b))
    assert_function(
        levels[0].function,
        lambda x: cosh(b * x) - cos(b * x) - ratio * (sinh(b * x) - sin(b * x)),
        [0, 0.4, 1],
    )


def test_a_free_beam_has_two_rigid_motions():
    levels = eigs("f''''", n=3, domain=UNIT, bc=["f''(0) = 0", "f'''(0) = 0", "f''(1) = 0", "f'''(1) = 0"])
    assert_values(levels, [0, 0, findroot(lambda b: cos(b) * cosh(b) - 1, 4.7) ** 4])
    assert_orthonormal([level.function for level in levels], 0, 1, panels=1)


def test_buckling():
    levels = eigs("f'''' = -E f''", n=3, domain=(-1, 1), bc=CLAMPED)
    assert_values(levels, [pi**2, findroot(lambda k: k * cos(k) - sin(k), 4.5) ** 2, 4 * pi**2])


def test_pryce_60_has_one_level():
    with pytest.warns(UserWarning, match="1 bound state"):
        [level] = eigs(
            "-f'' + 3(x-31)/(4(1+x)(4+x)^2) f = E f", n=3, domain=HALF_LINE, bc=["5 f(0) + 8 f'(0) = 0"]
        )
    assert abs(level.value + mpf("1.185214105")) < 1e-9


def orr_sommerfeld(reynolds, **options):
    equation = "f'''' - 2 f'' + f = i R ((1 - x^2 - c)(f'' - f) + 2 f)"
    levels = eigs(equation, domain=(-1, 1), bc=CLAMPED, params={"R": reynolds}, **options)
    r = mpc(0, reynolds)

    def determinant(c, parity):
        equation = [[r * (1 + c) - 1, 0, r], [], [2 + r * (1 - c), 0, -r]]
        starts = ([int(j == parity + k) for j in range(4)] for k in (0, 2))
        u, v = (taylor(equation, start, 1, 700) for start in starts)
        return sum(u) * mpmath.fdot(enumerate(v)) - sum(v) * mpmath.fdot(enumerate(u))

    with mpmath.workdps(130):
        for level in levels:
            parity = int(abs(level.function(0)) < 1e-20) if len(levels) > 1 else 0
            assert_root(lambda c, parity=parity: determinant(c, parity), level)
    return levels


def test_orr_sommerfeld():
    [level] = orr_sommerfeld(10**4, near=0.24)
    assert abs(level.value - mpc("0.23752648882047", "0.00373967062298")) < 1e-14


@slow
def test_orr_sommerfeld_has_no_spurious_mode():
    levels = orr_sommerfeld(10**4, near=0.24, n=5)
    assert len({complex(level.value) for level in levels}) == 5
    assert sum(level.value.imag > 0 for level in levels) == 1


def test_an_initial_value_problem_has_no_levels():
    with pytest.warns(UserWarning, match="force the solution to be zero"):
        assert len(eigs("-f''", n=2, domain=UNIT, bc=["f(0) = 0", "f'(0) = 0"])) == 0


@pytest.mark.parametrize(
    ("equation", "domain", "bc", "message"),
    [
        ("-f'' - f/x^2", HALF_LINE, None, "not well posed"),
        ("-f'' + (x^2 - 1/x^4) f", HALF_LINE, None, "not well posed"),
        ("-f'' + f/(2 x - 1)", UNIT, None, "singular at x = 0.5"),
        ("f''''", UNIT, None, "takes 4"),
        ("f''''", (-1, 1), CLAMPED[:3], "takes 4.*3"),
        ("-f''", (-1, 1), CLAMPED[:3], "takes 2.*3"),
        ("-f''", UNIT, ["f(0) = f(1)", "2 f(0) = 2 f(1)"], "not independent"),
    ],
)
def test_refusals(equation, domain, bc, message):
    with pytest.raises(EquationError, match=message):
        eigs(equation, domain=domain, bc=bc)


def test_a_condition_that_the_recessive_solution_meets():
    assert_values(eigs("-f'' - f/x", domain=HALF_LINE, bc=["f(0) = 0"]), [-0.25])
    assert_values(eigs("-f'' - 2/x f' + x^2 f", domain=HALF_LINE, bc=["f'(0) = 0"]), [3])


def test_an_irrational_exponent_at_the_right_end():
    levels = eigs("-f'' + (8/3 - 1/4)/x^2 f", index=5, domain=(-1, 0))
    assert_values(levels, [besseljzero(sqrt(mpf(8) / 3), 6) ** 2])


def test_a_complex_charge():
    assert_values(eigs("-f'' - (2 + i)/x f", n=2, domain=HALF_LINE), [-mpc(3, 4) / 4, -mpc(3, 4) / 16])


def test_a_level_in_a_boundary_layer_is_not_missed():
    assert_values(eigs("-f''", domain=UNIT, bc=["f'(0) + (300 + i) f(0) = 0"]), [-(mpc(300, 1) ** 2)])


@pytest.mark.parametrize(
    ("equation", "bc"),
    [
        ("f'''", ["f(0) = 0", "f'(0) = 0", "f(1) = 0"]),  # every level is negative
        ("f'", ["f(1) = 2 f(0)"]),  # E = log 2 + 2πik
        ("-f''", ["f(0) = f(1)", "f'(0) = -f'(1)"]),  # cos k(x - 1/2) fits for every k
    ],
)
def test_no_level_is_called_the_lowest_where_none_is(equation, bc):
    with pytest.raises(BandodeError):
        eigs(equation, domain=UNIT, bc=bc, digits=10)


def test_levels_that_go_down_for_ever_get_no_index():
    with pytest.warns(UserWarning, match="missing"):
        [level] = eigs(
            "f''''", domain=UNIT, bc=["f(0) = 0", "f'(0) = 0", "f''(0) = 0", "f(1) = 0"], digits=10
        )
    assert level.index is None
    assert_values([level], [-4 * mpmath.findroot(lambda c: mpmath.tan(c) - mpmath.tanh(c), 3.93) ** 4], 10)


def test_a_branch_point_outside_the_interval():
    expected = [0.25 + (k * pi / mpmath.log(10)) ** 2 for k in (1, 2)]
    assert_values(eigs("-x^2 f''", n=2, domain=(1, 10)), expected)


def test_a_complex_condition_keeps_a_complex_function():
    (level,) = eigs("-f''", domain=UNIT, bc=["f(1) = i f(0)", "f'(1) = i f'(0)"])
    assert_values([level], [pi**2 / 4])
    assert abs(level.function(0.5) / level.function(0) - mpmath.expjpi(0.25)) < 1e-29


def test_a_large_constant_in_the_potential():
    levels = eigs("-f'' + (x + 15000000) f", index=3, digits=12, domain=HALF_LINE)
    assert_values(levels, [15000000 - mpmath.airyaizero(4)], 12)


def test_conditions_that_every_value_meets():
    with pytest.raises(EquationError, match="(?i)every value"):
        eigs("-f''", domain=UNIT, bc=["f(0) = f(1)", "f'(0) = -f'(1)"])


@pytest.mark.parametrize(("left", "right"), [("1/3", "2"), ("1/10", "4/5"), ("-5/7", "1/9")])
@pytest.mark.parametrize("order", ["0", "1/4"])
def test_attractive_ends_that_binary_numbers_miss(left, right, order):
    length = mpmath.mpmathify(right) - mpmath.mpmathify(left)
    for end in left, right:
        levels = eigs(f"-f'' + (({order})^2 - 1/4) f/(x - ({end}))^2", domain=(left, right))
        assert_values(levels, [(besseljzero(mpmath.mpmathify(order), 1) / length) ** 2])


def test_strong_convection():
    assert_values(eigs("-1e-3 f'' + f'", domain=UNIT), [250 + pi**2 / 1000])
    levels = eigs("-1e-8 f'' + f'", n=2, domain=UNIT)
    assert_values(levels, [25 * 10**6 + (n * pi) ** 2 / 10**8 for n in (1, 2)])
    f = eigs("-f''/400 + f'", domain=UNIT)[0].function
    norm = sqrt((1 - exp(-400)) * pi**2 / (200 * (400**2 + 4 * pi**2)))
    assert_function(f, lambda x: exp(200 * (x - 1)) * sin(pi * x) / norm, ["0.5", "0.99", "0.995"])


def test_an_annulus_with_a_small_hole():
    def cross_product(energy):
        k, j, y = sqrt(energy), mpmath.besselj, mpmath.bessely
        return j(0, k / 1000) * y(0, k) - j(0, k) * y(0, k / 1000)

    levels = eigs("-f'' - f'/x", n=2, domain=("1/1000", 1))
    for level in levels:
        assert_root(cross_product, level)
    assert besseljzero(0, 1) ** 2 < levels[0].value < besseljzero(0, 2) ** 2 < levels[1].value < 40


def test_a_pole_just_outside_a_dirichlet_end():
    (level,) = eigs("-f'' - f/(x + 1e-6)", domain=HALF_LINE, digits=15)
    assert abs(level.value + 0.25) < 1e-5
    assert_root(lambda e: mpmath.whitw(1 / sqrt(-4 * e), 0.5, sqrt(-4 * e) / 10**6), level, digits=15)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("drift", ["0", "1", "1/2"])
def test_a_weight_that_is_not_integrable_at_a_repulsive_end(side, drift):
    # In r = 1/x this is Laguerre's equation, and the weight is x^(drift - 3).
    a = mpmath.mpmathify(drift)
    equation = f"-f'' - ({drift})/x f' + (1/x^4 + (6 - 2 ({drift}))/x^2) f = E ({side}) f/x^3"
    (level,) = eigs(equation, domain=HALF_LINE if side > 0 else ("-oo", 0))
    assert_values([level], [6 - a])
    norm = sqrt(mpmath.gamma(6 - a) / 2 ** (6 - a))
    points = [f"{side}/10", f"{side}/2", f"{3 * side}"]
    assert_function(level.function, lambda x: exp(-1 / abs(x)) / x**2 / norm, points)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_repulsive_potential_binds_nothing_on_the_left_half_line():
    with pytest.warns(UserWarning, match="no bound states") as caught:
        assert len(eigs("f'' - 3/(1 + x^2) f = E x f", domain=("-oo", 0))) == 0
    assert len(caught) == 1
