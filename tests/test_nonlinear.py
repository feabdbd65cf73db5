"""solve_bvp against closed forms, published constants and mpmath's Taylor method."""

import pickle

import matplotlib.pyplot as plt
import mpmath as mp
import numpy as np
import pytest

import bandode
from bandode import ConvergenceError, EquationError
from bandode.bvp import solve_bvp

HALF_LINE, UNIT = (0, "oo"), (0, 1)
EVEN, WALL = ["u'(0) = 0"], ["u(0) = 0", "u'(0) = 0", "u'(oo) = 1"]
SOLITON, BLASIUS = "u'' = u - 2 u^3", "2 u''' + u u'' = 0"
BLASIUS_SHEAR = "0.33205733621519629893718"  # Lal and Martin, arXiv:2204.02215
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(120):
        yield


def bratu(lam, digits=30, guess=None):
    return solve_bvp(
        "u'' + lam exp(u) = 0", digits, domain=UNIT, bc="dirichlet", params={"lam": lam}, guess=guess
    )


def bratu_peak(lam, start):
    theta = mp.findroot(lambda t: t - mp.sqrt(2 * mp.mpf(lam)) * mp.cosh(t / 4), start)
    return 2 * mp.log(mp.cosh(theta / 4))


def case(equation, domain, bc, exact, guess=None, marks=()):
    return pytest.param(equation, domain, bc, exact, guess, id=f"{equation} {bc}", marks=marks)


def kinked(x):
    return 2 * (mp.sin(x) if x < mp.pi else -mp.sinh(x - mp.pi)) / mp.sinh(4 - mp.pi)


CLOSED_FORMS = [
    case(SOLITON, HALF_LINE, EVEN, mp.sech, "exp(-x^2)"),
    case(SOLITON, None, ["u'(50) = 0"], lambda x: mp.sech(x - 50), "sech(x - 50.2)"),
    case("u'' + 2 u = 2 u^3", None, ["u(-oo) = -1", "u(0) = 0", "u(oo) = 1"], mp.tanh),
    case("u'' + 2 x u' = 0", None, ["u(-oo) = -1", "u(oo) = 1"], mp.erf),
    case("u'' = u^2", HALF_LINE, ["u(0) = 6"], lambda x: 6 / (1 + x) ** 2),
    case("u' = -u^2", HALF_LINE, ["u(0) = 1"], lambda x: 1 / (1 + x)),
    case("u'' = u - u^(3/2)", HALF_LINE, EVEN, lambda x: 25 * mp.sech(x / 4) ** 4 / 16, "1.5 sech(x/2)^2"),
    case("u''' + u u'' = u'^2", HALF_LINE, ["u(0) = 0", "u'(0) = 1", "u'(oo) = 0"], lambda x: -mp.expm1(-x)),
    case(
        "u'' + 5 u'/sqrt(6) + u (1 - u) = 0",
        None,
        ["u(-oo) = 1", "u(0) = 1/4", "u(oo) = 0"],
        lambda x: (1 + mp.exp(x / mp.sqrt(6))) ** -2,
    ),
    case("u'' + dirac(x) u = u - 2 u^3", None, None, lambda x: mp.sech(x + mp.atanh(0.5)), "sech(x)"),
    case("x u'' + 2 u' + x u^5 = 0", (0, 9), ["u(0) = 1", *EVEN], lambda x: (1 + x**2 / 3) ** -0.5),
    case("u'' + 2 u'/x + u^5 = 0", HALF_LINE, ["u(0) = 1"], lambda x: (1 + x**2 / 3) ** -0.5, marks=slow),
    case("((1 - x^2) u')' = u^3 + u - x^3 - 3 x", (-1, 1), None, lambda x: x),
    case(
        "u'''' + 2 u'''/r - u''/r^2 + u'/r^3 = 64 + u^2 - (1 - r^2)^4",
        UNIT,
        [*EVEN, "u'''(0) = 0", "u(1) = 0", "u'(1) = 0"],
        lambda r: (1 - r**2) ** 2,
    ),
    case("u'' = 2 u^3", UNIT, ["u'(0) = -u(0)^2", "u(1)^3 = 1/8"], lambda x: 1 / (1 + x), {"u": 1}),
    case("u'' + abs(u) = 0", (0, 4), ["u(0) = 0", "u(4) = -2"], kinked, 1),
    case(
        "u'' = -sign(u)",
        (0, 4),
        ["u(0) = 0", "u'(0) = 1"],
        lambda x: (x - 2) * (abs(x - 2) - 2) / 2,
        marks=slow,
    ),
    case("u' = 1 + u^2", (-1, 1.5), ["u(0) = 0"], mp.tan),
    case("u'^2 + u^2 = 1", UNIT, ["u(0) = 0"], lambda x: -mp.sin(x), "-x"),
    case(
        "u'' + sin(u) = 0",
        (0, 20),
        ["u(0) = 0", "u'(0) = 1"],
        lambda x: 2 * mp.asin(mp.ellipfun("sn", x, 0.25) / 2),
    ),
    case("u'' = u u'/0.001", UNIT, ["u(0) = 0", "u(1) = -1"], lambda x: -mp.tanh(500 * x)),
    case("u' = i u^2", UNIT, ["u(0) + u(1) = 1 + 1/(1 - i)"], lambda x: 1 / (1 - 1j * x), 1),
]


@pytest.mark.parametrize("equation, domain, bc, exact, guess", CLOSED_FORMS)
def test_closed_forms_lie_within_the_error(equation, domain, bc, exact, guess):
    u = solve_bvp(equation, domain=domain, bc=bc, guess=guess)
    end = mp.inf if domain in (None, HALF_LINE) else domain[1]
    points = [x for x in ("0", "0.001", "0.3", "1", "3.3", "19", "50.5", "1e4", "1e30") if mp.mpf(x) <= end]
    assert max(abs(u(x) - exact(mp.mpf(x))) for x in points) <= u.error < 1e-29


@pytest.mark.parametrize(
    "equation, bc, order, published",
    [
        (BLASIUS, WALL, 2, BLASIUS_SHEAR),
        (
            "u''' + u u'' = 0.18 (1 - u'^2)",
            WALL,
            2,
            "0.128636",
        ),  # Hartree's branch of Falkner and Skan's flow
        ("u'' = u^(3/2)/sqrt(x)", ["u(0) = 1", "u(oo) = 0"], 1, "-1.588071022611375312718684509"),
        ("u'' + u'/r - u/r^2 + u = u^3", ["u(0) = 0", "u(oo) = 1"], 1, "0.58318949586"),  # a vortex
    ],
)
def test_published_constants_need_no_guess(equation, bc, order, published):
    found = solve_bvp(equation, domain=HALF_LINE, bc=bc).derivative(order)(0)
    assert abs(found - mp.mpf(published)) < mp.mpf(10) ** -len(published.split(".")[1])


def test_a_growing_function_goes_on_as_its_asymptote():
    u = solve_bvp(BLASIUS, domain=HALF_LINE, bc=WALL)
    assert abs(u.integral("u' (1 - u')") - 2 * u.derivative(2)(0)) < 1e-28  # von Kármán's momentum balance
    assert abs(1000 - u(1000) - u.integral("1 - u'")) < 1e-26 and abs(u.derivative()("oo") - 1) < 1e-30


def test_each_function_of_a_system_has_its_own_tail():
    equations = ["r^2 K'' = K (K^2 - 1) + K H^2", "r^2 H'' = 2 H K^2"]
    found = solve_bvp(equations, domain=HALF_LINE, bc=["K(0) = 1", "H(0) = 0", "K(oo) = 0", "H'(oo) = 1"])
    for r in mp.mpf(1), mp.mpf(200):  # Prasad and Sommerfield's monopole
        assert (
            abs(found["K"](r) - r / mp.sinh(r)) < 1e-30
            and abs(found["H"](r) - r * mp.coth(r) + 1) < 1e-30 * r
        )


@slow
def test_blasius_in_first_order():
    found = solve_bvp(
        ["f' = g", "g' = h", "2 h' = -f h"], domain=HALF_LINE, bc=["f(0) = 0", "g(0) = 0", "g(oo) = 1"]
    )
    assert abs(found["h"](0) - mp.mpf(BLASIUS_SHEAR)) < 1e-23


@slow
def test_hastings_and_mcleod_decay_like_airy():
    u = solve_bvp("u'' = x u + 2 u^3", 40, guess="sqrt((sqrt(x^2 + 1) - x)/4)")
    assert abs(u(10) - mp.airyai(10)) < 1e-30 and abs(u(-(10**12)) ** 2 * 2 / 10**12 - 1) < 1e-30


@slow
def test_chaos_costs_bits_and_not_digits():
    equations = ["x' = 10 (y - x)", "y' = x (28 - z) - y", "z' = x y - 8 z/3"]
    found = solve_bvp(equations, 15, domain=(0, 3), bc=["x(0) = 1", "y(0) = 1", "z(0) = 1"])
    with mp.workdps(25):
        taylor = mp.odefun(
            lambda t, v: [10 * (v[1] - v[0]), v[0] * (28 - v[2]) - v[1], v[0] * v[1] - 8 * v[2] / 3],
            0,
            [1, 1, 1],
        )
        assert abs(found["x"](3) - taylor(3)[0]) < 1e-14


@pytest.mark.parametrize(
    "equation, domain, bc, guess, exact",
    [
        (
            "-u'' - u^3 = c u",
            HALF_LINE,
            [*EVEN, "integral(u^2) = 3"],
            {"u": "2 exp(-x^2)", "c": -2},
            lambda: -2.25,
        ),
        ("-u'' + x^2 u = c u", None, ["integral(u^2) = 1"], {"c": 1.2}, lambda: 1),
        (
            "u'' + c u' + u (1 - u) (u - 1/4) = 0",
            None,
            ["u(-oo) = 1", "u(0) = 1/2", "u(oo) = 0"],
            {"c": 0},
            lambda: mp.sqrt(2) / 4,
        ),
        (
            "u'' + c sin(u) = 0",
            UNIT,
            ["dirichlet", "u(1/2) = pi/2"],
            {"c": 10, "u": "sin(pi x)"},
            lambda: 4 * mp.ellipk(0.5) ** 2,
        ),
    ],
)
def test_unknown_constants(equation, domain, bc, guess, exact):
    assert abs(solve_bvp(equation, domain=domain, bc=bc, guess=guess).constants["c"] / exact() - 1) < 1e-30


def test_the_guess_chooses_the_branch_and_is_named():
    lower, upper = bratu(2, 100), bratu(2, guess="12 x (1 - x)")
    assert abs(lower("1/2") - bratu_peak(2, 2)) < 1e-100 and abs(upper("1/2") - bratu_peak(2, 9)) < 1e-30
    assert "guess u = 0" in str(lower) and "12 x (1 - x)" in str(upper)
    assert abs(bratu(3, guess=upper)("1/2") - bratu_peak(3, 7)) < 1e-30
    assert abs(bratu(3, guess=lambda x: 2 * np.sin(np.pi * x))("1/2") - bratu_peak(3, 7)) < 1e-30
    assert abs(bratu("3.5138307")("1/2") - bratu_peak("3.5138307", 4.79)) < 1e-30


def test_an_earlier_solution_brings_its_constants_to_another_interval():
    def elastica(length, guess):
        return solve_bvp(
            "u'' + c sin(u) = 0",
            domain=(0, length),
            bc=["u(0) = 0", f"u({length}) = 0", "u'(0) = 2"],
            guess=guess,
        )

    u = elastica(1.25, elastica(1, {"c": 10, "u": "sin(pi x)"}))
    assert abs(2 * mp.ellipk(1 / u.constants["c"]) / mp.sqrt(u.constants["c"]) - 1.25) < 1e-29


def test_units_change_nothing():
    u = solve_bvp("u'' + 2e200 exp(u) = 0", domain=(0, "1e-100"), bc="dirichlet")
    assert abs(u("5e-101") - bratu_peak(2, 2)) < 1e-30
    u = solve_bvp("1e40 u'' = u - 2e-60 u^3", domain=HALF_LINE, bc=EVEN, guess="1e30 exp(-(x/1e20)^2)")
    assert abs(u("1e20") / 10**30 - mp.sech(1)) < 1e-30


@pytest.mark.parametrize("domain", [HALF_LINE, None])
def test_a_collapse_is_told(domain):
    with pytest.warns(UserWarning, match="collapsed"):
        u = solve_bvp(SOLITON, domain=domain, bc=EVEN, guess="exp(-x^2)/10")
    assert u(1) == 0 and "collapsed" in str(u)


@pytest.mark.parametrize(
    "equation, domain, bc, guess, cause",
    [
        ("u'' + 4 exp(u) = 0", UNIT, "dirichlet", None, "past a fold.*0.88"),
        (SOLITON, None, None, "exp(-x^2)", "free to slide"),
        pytest.param(SOLITON, None, None, "(1 + x/3) exp(-(x - 1)^2)", "free to slide", marks=slow),
        ("u' = u", HALF_LINE, ["u(0) = 1"], None, "does not settle"),
        pytest.param(
            "u'' + u'/x = 0", (1, "oo"), ["u(1) = 0", "u(oo) = 1"], None, "does not settle", marks=slow
        ),
        ("u'' = u'^2 - cos(x)", UNIT, "neumann", None, "singular"),
        ("u'' + 2 u'/x + u^3 = 0", UNIT, ["u(0) = 1", "u'(0) = 1"], None, "not met"),
    ],
)
def test_failures_name_their_cause_and_carry_an_iterate(equation, domain, bc, guess, cause):
    with pytest.raises(ConvergenceError, match=cause) as caught:
        solve_bvp(equation, domain=domain, bc=bc, guess=guess)
    best = pickle.loads(pickle.dumps(caught.value)).best
    assert np.isfinite(best(np.array([1.0]))).all() and "not a checked solution" in str(best)


def test_a_step_that_is_short_beside_an_absurd_guess_is_not_convergence():
    with pytest.raises(ConvergenceError) as caught:
        solve_bvp("u'' = exp(u) - 1", domain=UNIT, bc="neumann", guess="1e60")
    assert caught.value.best.error > 1e59


def test_a_blow_up_is_placed_and_the_solution_before_it_is_kept():
    with pytest.raises(ConvergenceError, match="blows up.*near x = 1") as caught:
        solve_bvp("u' = u^2", domain=(0, 2), bc=["u(0) = 1"])
    best = caught.value.best
    assert abs(best("0.9") - 10) <= best.error < 1e-6
    with pytest.raises(EquationError, match="computed only"):
        best(1.5)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"bc": ["u(0) = 0"]}, "needs 2 conditions"),
        ({"bc": ["u(0) = 0", "u(1) = 0", "u'(0) = 1"]}, "needs 2 conditions"),
        ({"bc": ["u(0) = 0", "u(0) = 1"]}, "same value"),
        ({"bc": "outgoing", "domain": None}, "outgoing"),
        ({"guess": {"v": "x"}}, "unknowns are u"),
        ({"guess": "u + 1"}, "x alone"),
        ({"guess": [1, 2]}, "by name"),
        ({"equation": "u'' = u^2/(2 x - 1)"}, "singular point"),
        ({"equation": "u_xx + u_yy = u^2", "domain": {"x": UNIT, "y": UNIT}, "bc": None}, "one variable"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(EquationError, match=cause):
        solve_bvp(**{"equation": "u'' + exp(u) = 0", "domain": UNIT, "bc": "dirichlet", **arguments})


def test_an_answer_can_be_kept_and_drawn(tmp_path):
    bc = ["u(0) = 0", "u'(0) = 0", "u'(oo) = U", "u''(0) = 1"]
    u = solve_bvp(BLASIUS, 20, domain=HALF_LINE, bc=bc, guess={"U": 2})
    assert abs(u.constants["U"] - mp.mpf(BLASIUS_SHEAR) ** (-mp.mpf(2) / 3)) < 1e-20
    u.save(tmp_path / "u.json")
    for copy in bandode.load(tmp_path / "u.json"), pickle.loads(pickle.dumps(u)):
        assert str(copy) == str(u) and str(copy(100)) == str(u(100))
    assert u.plot().lines
    plt.close("all")
