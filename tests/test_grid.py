"""Problems that run on the collocation engine, against closed forms, mpmath and the band method."""

import math
import pickle
import random
from concurrent.futures import ProcessPoolExecutor

import mpmath as mp
import numpy as np
import pytest
import sympy

import bandode
from bandode import BandodeError, ConvergenceError, EquationError, eigs, solve
from bandode.level_routes import Search, _on_grid, _placing, check_level
from bandode.linear.levels import grid_levels
from bandode.linear.placing import placed
from bandode.solution_routes import _on_grid as solve_on_grid
from bandode.syntax.equation import read_problem

HALF_LINE = (0, "oo")


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(130):
        yield


def assert_levels(levels, wanted, digits):
    "Each value has its digits, and an error that covers the truth."
    assert len(levels) == len(wanted)
    for level, true in zip(levels, wanted):
        assert abs(level.value - true) <= level.error <= mp.mpf(10) ** -digits * (abs(true) or 1)


def assert_values(f, exact, points, digits):
    peak = max(abs(exact(mp.mpf(x))) for x in points)
    assert max(abs(f(x) - exact(mp.mpf(x))) for x in points) <= min(f.error, peak * mp.mpf(10) ** -digits)


def square_well():
    "The ground state of the well of depth 10 and half-width 1."
    return mp.findroot(lambda k: k * mp.tan(k) - mp.sqrt(10 - k * k), 1.2) ** 2 - 10


def exponential_well(depth, guess):
    "A level of -depth exp(-r): J_2κ(2 sqrt(depth)) = 0."
    return -(mp.findroot(lambda k: mp.besselj(2 * k, 2 * mp.sqrt(depth)), guess) ** 2)


def mass_step():
    "-(p u')' on (-1, 1), with p = 1 on the left and 4 on the right."
    return mp.findroot(lambda k: mp.cot(k) + 2 * mp.cot(k / 2), 2.4) ** 2


LEVELS = {
    "morse": ("-u'' + (9 exp(-2x) - 18 exp(-x)) u", {}, lambda: [-6.25, -2.25, -0.25]),
    "sech": ("-u''/2 - 6 sech(x - 300)^2 u", {}, lambda: [-4.5, -2, -0.5]),
    "hulthen": ("-u'' - 9/(exp(r) - 1) u", {"domain": HALF_LINE}, lambda: [-16, -1.5625]),
    "barely bound": (
        "-u'' - 1.4458 exp(-r) u",
        {"domain": HALF_LINE},
        lambda: [exponential_well(mp.mpf("1.4458"), 1e-6)],
    ),
    "kink": ("-u'' + abs(x) u", {}, lambda: [-mp.airyaizero(1, 1), -mp.airyaizero(1)]),
    "steps": ("-u'' - 10 (abs(x) < 1) u", {}, lambda: [square_well()]),
    "delta": ("-u'' - 3 dirac(2x - 1) u", {}, lambda: [-0.5625]),
    "flux": ("-((1 + 3 (x > 0)) u')'", {"domain": (-1, 1)}, lambda: [mass_step()]),
    "irrational exponent": (
        "-u'' + u/sin(x)^2",
        {"domain": (0, "pi")},
        lambda: [(n + mp.phi) ** 2 for n in (0, 1)],
    ),
    "sphere": ("-(sin(t) u')' + 4/sin(t) u = E sin(t) u", {"domain": (0, "pi")}, lambda: [6, 12]),
    "continuum at the ends": (
        "-(1-t^2) ((1-t^2) u')' - 6 (1-t^2) u",
        {"domain": (-1, 1)},
        lambda: [-4, -1],
    ),
    "laguerre": ("-x u'' - (2 - x) u' - u", {"domain": HALF_LINE}, lambda: [-1]),
    "double levels": ("-u'' + exp(0 x) u", {"domain": (0, "2 pi"), "bc": "periodic"}, lambda: [1, 2, 2]),
    "channels": (
        ["-u'' + x^2 u + 3 x^2 v/5 = E u", "-v'' + x^2 v + 3 x^2 u/5 = E v"],
        {},
        lambda: [mp.sqrt("0.4"), mp.sqrt("1.6")],
    ),
    "from the top": ("u'' - exp(0 x) abs(x) u", {}, lambda: [mp.airyaizero(1, 1), mp.airyaizero(1)]),
    "tiny units": ("-1e-600 u'' - 2 sech(1e300 x)^2 u", {}, lambda: [-1]),
}


@pytest.mark.parametrize("name", LEVELS)
def test_levels_against_closed_forms(name):
    equation, options, wanted = LEVELS[name]
    levels = eigs(equation, len(wanted := wanted()), 25, **options)
    assert_levels(levels, wanted, 25)
    assert [level.index for level in levels] == list(range(len(wanted)))


def test_a_hundred_digits():
    assert_levels(eigs("-u'' - 20 exp(-r) u", digits=100, domain=HALF_LINE), [exponential_well(20, 2.5)], 100)


def test_a_high_index():
    levels = eigs("-u'' + (3/4 sec(x)^2 - 1/4) u", index=100, digits=20, domain=("-pi/2", "pi/2"))
    assert_levels(levels, [10302], 20)


def test_no_level_comes_from_the_continuum():
    with pytest.warns(UserWarning, match="2 bound states"):
        assert len(eigs("-u'' - 6 sech(x)^2 u", n=4, digits=10)) == 2


def test_a_narrow_bump_far_out_is_felt():
    "To first order in its area, the shift is the area times ψ²."
    shift = eigs("-u'' + (x^2 + 1e-12 exp(-1e12 (x - 2.3)^2)) u", digits=30)[0].value - 1
    assert abs(shift / (1e-18 * mp.exp(-(mp.mpf("2.3") ** 2))) - 1) < 1e-10


def test_an_impurity_in_a_lattice_does_not_feel_distant_walls():
    equation = "-u'' + (10 cos(x) - exp(-(x - pi)^2)) u"
    assert_levels(eigs(equation, digits=15), [eigs(equation, digits=25, domain=(-30, 36))[0].value], 15)


def test_close_levels_are_parted():
    triplet = eigs(
        "-u'' + (900 sin(2x)^2 - 60 cos(2x)) u", index=[2, 3, 4], digits=15, domain=("-pi/2", "pi/2")
    )
    assert [str(level.value) for level in triplet] == [
        "231.664929237127",
        "231.664929312961",
        "231.664929388795",
    ]
    assert [int(mp.sign(level.function("1.5") * level.function("-1.5"))) for level in triplet] == [1, -1, 1]


@pytest.mark.parametrize(
    ("equation", "options", "exact"),
    [
        ("-u'' - 6 sech(x)^2 u", {}, lambda x: mp.sqrt(3) / 2 * mp.sech(x) ** 2),
        ("-u'' - 2 dirac(x) u", {}, lambda x: mp.exp(-abs(x))),
        ("u'' - 2x u' + E u = 0", {"index": 1}, lambda x: x * mp.sqrt(2 / mp.sqrt(mp.pi))),
        (
            "-u'' - 2/r u",
            {"domain": HALF_LINE, "bc": ["u(0) = 0", "u(oo) = 0"]},
            lambda r: 2 * r * mp.exp(-r),
        ),
    ],
)
def test_eigenfunctions(equation, options, exact):
    f = eigs(equation, digits=20, **options)[0].function
    assert_values(f, exact, ["0", "0.001", "0.5", "1", "3.25"], 20)
    assert np.allclose(f(np.linspace(0, 3, 7)), [float(exact(x)) for x in mp.linspace(0, 3, 7)], atol=1e-13)


def test_a_mild_singularity_inside_gives_the_odd_level_of_the_half_line():
    whole, half = (
        eigs("-u'' + abs(x)^0.3 u", index=1, digits=15),
        eigs("-u'' + x^0.3 u", 1, 25, domain=HALF_LINE),
    )
    assert_levels(whole, [half[0].value], 15)


def test_a_function_in_params_may_take_any_form():
    x, wanted = sympy.Symbol("x"), [-1]
    for given in "-2 sech(x)^2", -2 / sympy.cosh(x) ** 2, lambda x: -2 * mp.sech(x) ** 2:
        assert_levels(eigs("-u'' + V(x) u", digits=18, params={"V": given}), wanted, 18)


def test_a_callable_in_doubles_gives_no_false_digits():
    params = {"V": lambda x: -20 * math.exp(-x)}
    levels = eigs("-u'' + V(x) u", digits=10, domain=HALF_LINE, params=params)
    assert_levels(levels, [exponential_well(20, 2.5)], 10)
    with pytest.raises(EquationError, match="known to only about 1[45] digits"):
        eigs("-u'' + V(x) u", domain=HALF_LINE, params=params)


SOLUTIONS = {
    "resonant forcing": (
        "u'' + u = 1 - cos(t)",
        {"domain": (0, 50), "bc": ["u(0) = 2", "u'(0) = 0"]},
        lambda t: 1 + mp.cos(t) - t * mp.sin(t) / 2,
    ),
    "delta": ("u'' - u = dirac(x)", {}, lambda x: -mp.exp(-abs(x)) / 2),
    "kink": ("u'' - u = exp(-abs(x))", {}, lambda x: -(1 + abs(x)) * mp.exp(-abs(x)) / 2),
    "layer": (
        "1e-6 u'' + (x - 1/2) u' = 0",
        {"domain": (0, 1), "bc": ["u(0) = -1", "u(1) = 1"]},
        lambda x: mp.erf((x - 0.5) * mp.sqrt(500000)),
    ),
    "two powers and a logarithm": (
        "u'' = x^(-1/2) + x^(1/3) + log(x)",
        {"domain": (0, 1), "bc": ["u(0) = 0", "u(1) = 4/3 + 9/28 - 3/4"]},
        lambda x: 4 * x**1.5 / 3 + 9 * x ** (mp.mpf(7) / 3) / 28 + x * x * (mp.log(x) / 2 - 0.75),
    ),
    "singular start": (
        "x u'' + 2u' + x u = 0",
        {"domain": (0, 10), "bc": ["u(0) = 1", "u'(0) = 0"]},
        mp.sinc,
    ),
    "the other solution": (
        "(sqrt(x) u')' = 0",
        {"domain": (0, 1), "bc": ["u(0) = 1", "u(1) = 3"]},
        lambda x: 1 + 2 * mp.sqrt(x),
    ),
    "inner point": (
        "u' + 2x u = 1",
        {"domain": (-5, 5), "bc": ["u(0) = 0"]},
        lambda x: mp.sqrt(mp.pi) / 2 * mp.exp(-x * x) * mp.erfi(x),
    ),
    "integral": (
        "u'' = 2",
        {"domain": (0, 1), "bc": ["u(0) = 0", "integral(u) = 0"]},
        lambda x: x * x - 2 * x / 3,
    ),
    "stiff": (
        "u' + 1e6 u = 1e6 cos(t) - sin(t)",
        {"domain": (0, 10), "bc": ["u(0) = 0"]},
        lambda t: mp.cos(t) - mp.exp(-1000000 * t),
    ),
    "power tail": (
        "u'' - u = (3x^2/4 - 1/2)/(1+x^2)^(9/4) - (1+x^2)^(-1/4)",
        {"domain": (0, 9), "bc": ["u'(0) = 0", "u(9) = 82^(-1/4)"]},
        lambda x: (1 + x * x) ** -0.25,
    ),
}


@pytest.mark.parametrize("name", SOLUTIONS)
def test_solutions_against_closed_forms(name):
    equation, options, exact = SOLUTIONS[name]
    space = solve(equation, 20, **options)
    assert len(space) == 0
    assert_values(space.particular, exact, ["1e-6", "0.125", "0.5005", "0.875", "1"], 19)


def test_the_dimension_is_decided_past_the_digits_asked_for():
    [f] = solve("u'' = (1 - 2 sech(x)^2) u", 15)
    assert_values(f, lambda x: mp.sech(x) / mp.sqrt(2), ["0", "2"], 15)
    assert len(solve("u'' = (1 + 1e-30 - 2 sech(x)^2) u", 15)) == 0


def test_the_particular_solution_has_the_least_norm():
    space = solve("u'' + u = cos(2x)", 15, domain=(0, "2 pi"), bc="periodic")
    assert len(space) == 2
    assert_values(space.particular, lambda x: -mp.cos(2 * x) / 3, ["0", "1", "4"], 15)


def test_an_earlier_solution_is_a_forcing_at_its_own_digits():
    g = solve("u'' - u = dirac(x)", 15).particular
    assert_values(
        solve("u'' - u = g", 15, params={"g": g}).particular,
        lambda x: (1 + x) * mp.exp(-x) / 4,
        ["0", "1"],
        15,
    )


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: solve("u'' + u = sin(x)", domain=(0, "pi")), BandodeError, "no solution"),
        (lambda: solve("u'' - u = tanh(x)"), BandodeError, "does not decay"),
        (lambda: solve("u'' + cosh(x) u = 0"), ConvergenceError, "oscillate for ever"),
        (lambda: solve("u'' + (x^4 + exp(-x^2)) u = 0"), ConvergenceError, "oscillate for ever"),
        (lambda: solve("u'' + (2 + cos(3x)) u = 0"), ConvergenceError, "oscillate for ever"),
        (lambda: solve("x u' + u = exp(x)", domain=(-1, 1)), EquationError, "singular point at 0"),
        (lambda: solve("u'' = exp(x)", domain=(0, 1), size=50), EquationError, "band method"),
        (lambda: eigs("-(r u')' = E r u", domain=(0, 1), bc=["u(0) = 0"]), EquationError, "cannot be met"),
        (lambda: eigs("-u'' + dirac(x) u", domain=(0, 1), bc="periodic"), EquationError, "at the end"),
        (lambda: eigs("-u'' + cosh(x) u", digits=5000), ConvergenceError, "limit is 2000"),
    ],
)
def test_refusals_name_the_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("flaw", ["value", "potential", "condition"])
def test_the_last_check_catches_a_spoiled_level(flaw):
    def problem(depth="6", wall="u(0) = 0"):
        return read_problem(f"-u'' - {depth} sech(x)^2 u", "eigs", HALF_LINE, [wall])

    [level] = grid_levels(problem(), 30, placed(problem().model, [0], None))
    check_level(problem(), level.value, level.error, level.rough)
    other = {"potential": problem("6.00000001"), "condition": problem(wall="u(0) = 1e-8 u'(0)")}.get(flaw)
    with pytest.raises(ConvergenceError, match="does not satisfy"):
        check_level(other or problem(), level.value + (0 if other else 1e-8), level.error, level.rough)


def test_levels_travel(tmp_path):
    with ProcessPoolExecutor(2) as pool:
        levels = eigs("-u'' + abs(x) u", index=[20, 0], digits=15, executor=pool)
    assert_levels(levels, [-mp.airyaizero(11, 1), -mp.airyaizero(1, 1)], 15)
    again = pickle.loads(pickle.dumps(levels[1:]))
    again.save(tmp_path / "levels.json")
    assert str(bandode.load(tmp_path / "levels.json")[0].function(1)) == str(again[0].function(1))


def random_problem(seed):
    "A rational problem that both engines take."
    r = random.Random(seed)

    def c():
        return f"({r.randint(-30, 30)}/10)"

    bump = f"{c()}/(1 + (x - {c()})^2)"
    return r.choice(
        [
            (f"-u'' + (x^4 + {c()} x^2 + {c()} x + {bump}) u", None, None),
            (f"-u'' + ({r.randint(0, 40)}/10/x^2 + {c()}/x + x + {bump}) u", HALF_LINE, None),
            (f"-((2 + x^2) u')' + {c()} u' + {bump} u", (-1, 2), [f"u'(-1) = {c()} u(-1)", "u(2) = 0"]),
            (f"u'''' + {c()} u'' + (x^2 + {bump}) u", None, None),
        ]
    )


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(s, marks=pytest.mark.slow) for s in range(5, 80))]
)
def test_the_engines_agree_on_levels(seed):
    equation, domain, bc = random_problem(seed)
    search = Search(read_problem(equation, "eigs", domain, bc), 20, (0, 1, 2), None)
    band, grid = eigs(equation, 3, 30, domain=domain, bc=bc), _on_grid(search, _placing(search))
    assert_levels(grid, [level.value for level in band], 20)
    a, b = band[1].function, grid[1].function
    assert all(abs(a(x) - b(x)) < a.error + b.error for x in ("0.1", "0.7", "1.9"))


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(s, marks=pytest.mark.slow) for s in range(3, 40))]
)
def test_the_engines_agree_on_solutions(seed):
    operator, domain, bc = random_problem(seed)
    equation = f"{operator} = 1/(2 + x^2)"
    a = solve(equation, 25, domain=domain, bc=bc).particular
    b = solve_on_grid(read_problem(equation, "solve", domain, bc), 18).particular
    assert all(abs(a(x) - b(x)) < a.error + b.error for x in ("0.1", "0.7", "1.9"))


@pytest.mark.parametrize("operator", ["-((1 + (x > 0.3)) u')'", "-u'' + (2 dirac(x) + dirac(x - 1)) u"])
def test_fluxes_and_deltas_beside_an_irrational_power(operator):
    # The power 3/2 is smooth in √x. The other needs a cut, and u' as an unknown of its own.
    smooth, cut = (eigs(f"{operator} + abs(x)^({p}) u", digits=15)[0] for p in ("1.5", "1.5 + 1e-20"))
    assert abs(smooth.value - cut.value) <= smooth.error + cut.error
