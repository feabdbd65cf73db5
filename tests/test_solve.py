"""Solution spaces and forced equations, against closed forms."""

import subprocess
import sys

import mpmath
import pytest
from mpmath import cos, exp, mpf, pi, sin, sqrt
from references import (
    HALF_LINE,
    UNIT,
    assert_function,
    assert_orthonormal,
    gram,
    guard_digits,  # noqa: F401
    hermite_function,
)

from bandode import BandodeError, ConvergenceError, EquationError, eigs, solve
from bandode.solving.solutions import find_solutions
from bandode.syntax.equation import read_problem

WEBER = "f'' - x^2 f + f = 0"
LEGENDRE = "(1 - x^2) f'' - 2 x f' + (20 - 9/(1 - x^2)) f = 0"
LINE, INSIDE = [-4, -1.25, 0, 0.3, 1, 2.5, 30], [0, 0.1, 0.5, 0.75, 1]


def gaussian(x):
    return hermite_function(0, x)


@pytest.fixture(scope="module")
def ground():
    return solve(WEBER, digits=40)[0]


@pytest.mark.parametrize(
    ("equation", "domain", "expected", "points"),
    [
        (WEBER, None, gaussian, LINE),
        ("f'' - x^2 f + 81 f = 0", None, lambda x: hermite_function(40, x), [*LINE, 8.5]),
        ("f'' - (x - 50)^2 f + 3 f = 0", None, lambda x: hermite_function(1, 50 - x), [0, 49, 50, 51]),
        ("f'' - 1e8 x^2 f + 1e4 f = 0", None, lambda x: 10 * gaussian(100 * x), [0, 0.01, 1]),
        ("f'' - 1e-8 x^2 f + 1e-4 f = 0", None, lambda x: gaussian(x / 100) / 10, [0, 100, -700]),
        ("f'' - pi^2 x^2 f + pi f = 0", None, lambda x: exp(-pi * x * x / 2), LINE),
        ("f' + (x + 2i) f = 0", None, lambda x: gaussian(x) * exp(-2j * x), LINE),
        (
            "f' + x^3 f = 0",
            None,
            lambda x: exp(-(x**4) / 4) / sqrt(2 ** mpf(1.25) * mpmath.gamma(1.25)),
            LINE,
        ),
        ("(1 + x^2) f' + 2 x f = 0", None, lambda x: sqrt(2 / pi) / (1 + x * x), LINE),
        ("f'' + pi^2 f = 0", UNIT, lambda x: sqrt(2) * sin(pi * x), INSIDE),
        ("f'' + f = 0", (0, "pi"), lambda x: sqrt(2 / pi) * sin(x), [0, 1.5, 3]),
        ("f' - f = 0", ("-oo", 1), lambda x: sqrt(2) * exp(x - 1), [-9, 0, 1]),
        ("(1 + x) f' + 3/2 f = 0", HALF_LINE, lambda x: sqrt(2) / (1 + x) ** 1.5, [0, 1, 1000]),
        ("f'' + 2/x f' + (2/x - 1) f = 0", HALF_LINE, lambda x: sqrt(2) * exp(-x), [0, 1, 9]),
    ],
)
def test_single_solutions_with_norm_and_sign(equation, domain, expected, points):
    space = solve(equation, domain=domain)
    assert len(space) == 1 and space.particular is None
    assert_function(space[0], expected, points)


def test_legendre_to_100_digits():
    [f] = solve(LEGENDRE, domain=(-1, 1), digits=100)
    with mpmath.workdps(130):
        assert_function(f, lambda x: sqrt(mpf(315) / 32) * x * (1 - x * x) ** 1.5, [-1, -0.9, 0, 0.5], 100)


def test_legendre_on_the_line_is_nearly_zero_outside():
    [f] = solve(LEGENDRE, size=100, k=6)
    assert_function(f, lambda x: sqrt(mpf(315) / 32) * x * max(1 - x * x, 0) ** 1.5, [-3, -0.9, 0.5, 1.5], 1)


@pytest.mark.parametrize(
    ("equation", "domain"),
    [
        ("f'' + f = 0", None),
        ("f'' - f = 0", None),
        ("f'' = 0", None),
        ("f'' - x f = 0", None),
        ("f' - x f = 0", None),
        ("(1 + x^2) f' + x/4 f = 0", None),
        ("f'' - x f = 0", HALF_LINE),
        ("f'' + 10 f = 0", UNIT),
        ("x f' + f = 0", UNIT),
        (LEGENDRE.replace("20", "21"), (-1, 1)),
    ],
)
def test_no_solution(equation, domain):
    assert len(solve(equation, domain=domain)) == 0


def test_a_solution_that_decays_need_not_be_square_integrable():
    equation = "-f'' + 3(x-31)/(4(1+x)(4+x)^2) f = 0"
    assert len(solve(equation, domain=HALF_LINE, bc=["5 f(0) + 8 f'(0) = 0"])) == 0


def test_a_plane_of_solutions_is_orthonormal_and_holds_the_known_one():
    inner = "(f'' + (1 - x^2) f)"
    space = solve(f"{inner}'' + (3 - x^2) {inner} = 0")
    assert len(space) == 2
    for n, f in enumerate(space):
        assert_function(f, lambda x, n=n: hermite_function(n, x), LINE)


def test_every_solution_counts_where_nothing_is_imposed():
    space = solve("f'''' = 0", domain=UNIT)
    assert len(space) == 4
    assert_orthonormal(space, 0, 1, panels=1)
    products = gram([lambda x: x**3, *space], 0, 1, panels=1)
    assert abs(sum(products[0, j] ** 2 for j in range(1, 5)) - mpf(1) / 7) < 1e-28


def test_periodic_solutions():
    space = solve("f'' + f = 0", domain=(0, "2 pi"), bc=["f(0) = f(2 pi)", "f'(0) = f'(2 pi)"])
    assert len(space) == 2
    assert abs(sum(f(1) * f(3) for f in space) - cos(2) / pi) < 1e-29


@pytest.mark.parametrize(
    ("equation", "domain", "bc", "expected"),
    [
        ("-f'' + x^2 f = (2 - 6 x^2)/(1 + x^2)^3 + x^2/(1 + x^2)", None, None, lambda x: 1 / (1 + x * x)),
        ("-f'' = (2 - 6 x^2)/(1 + x^2)^3", None, None, lambda x: 1 / (1 + x * x)),
        ("-f'' = 1", UNIT, None, lambda x: x * (1 - x) / 2),
        ("-f'' = 1e-60", UNIT, None, lambda x: x * (1 - x) / mpf("2e60")),
        ("-f'' + f = x", UNIT, None, lambda x: x - mpmath.sinh(x) / mpmath.sinh(1)),
        ("-f'' + 6 f/x^2 = 1", UNIT, None, lambda x: (x * x - x**3) / 4),
        ("-f'' - f'/x = 1", UNIT, None, lambda x: (1 - x * x) / 4),
        ("f'' + f = 0", UNIT, ["f(0) = 1", "f'(1) = 0"], lambda x: cos(x - 1) / cos(1)),
        ("f'' + f = 0", UNIT, ["f(0) = 0", "f'(0) = 1"], sin),
        ("f'' - x f = 0", HALF_LINE, ["f(0) = 1"], lambda x: mpmath.airyai(x) / mpmath.airyai(0)),
        (
            "f'''' = 24",
            UNIT,
            ["f(0) = 0", "f'(0) = 0", "f''(1) = 0", "f'''(1) = 0"],
            lambda x: x * x * (6 - 4 * x + x * x),
        ),
    ],
)
def test_forced_solutions(equation, domain, bc, expected):
    space = solve(equation, domain=domain, bc=bc)
    assert len(space) == 0
    assert_function(space.particular, expected, INSIDE)


def test_the_particular_solution_has_the_least_norm(ground):
    space = solve("-f'' = x - 1/2", domain=UNIT, bc=["f'(0) = 0", "f'(1) = 0"])
    assert len(space) == 1
    assert_function(space.particular, lambda x: (6 * x * x - 4 * x**3 - 1) / 24, INSIDE)
    space = solve("-f'' + x^2 f - f = (x^2 - 1/2) g", params={"g": ground})
    assert len(space) == 1
    assert_function(space.particular, lambda x: (x * x - 0.5) * gaussian(x) / 4, LINE)


def test_forcing_by_a_solution_gives_the_greens_function_integral(ground):
    def expected(x):
        sides = (exp(0.5 + s * x) * mpmath.erfc((1 + s * x) / sqrt(2)) for s in (1, -1))
        return sum(sides) * pi**0.25 / sqrt(8)

    assert_function(solve("-f'' + f = g", params={"g": ground}).particular, expected, LINE)


def test_forcing_by_an_eigenfunction_on_a_half_line():
    g = eigs("-f'' - 2/x f", domain=HALF_LINE, digits=40)[0].function
    space = solve("-f'' - 2/x f + f = (x - 3/2) g", domain=HALF_LINE, params={"g": g})
    assert_function(space.particular, lambda x: x * exp(-x) * (x * x - 3) / 2, [0, 0.5, 3.5, 20])


@pytest.mark.parametrize(
    ("equation", "domain", "message"),
    [
        ("f' + x f = x", None, "does not decay"),
        ("-f'' + x^2 f - f = 1/(1 + x^2)", None, "resonant"),
        ("f'' + f = 1", (0, "pi"), "resonant"),
        ("f'' + f = 1e-40", (0, "pi"), "resonant"),
        ("-f'' + f = 1", None, "does not decay"),
    ],
)
def test_forcing_without_a_solution(equation, domain, message):
    with pytest.raises(BandodeError, match=f"No square-integrable solution exists.*{message}"):
        solve(equation, domain=domain)


def test_a_forcing_function_must_have_the_digits_and_the_domain(ground):
    with pytest.raises(ConvergenceError, match="right-hand side has only"):
        solve("-f'' + f = g", params={"g": ground}, digits=100)
    on_unit = solve("f'' = g''", params={"g": ground}, domain=UNIT).particular
    assert abs(on_unit("1/2") - ground("1/2") + (ground(0) + ground(1)) / 2) < 1e-15
    with pytest.raises(EquationError, match="outside the domain"):
        solve("-f'' + f = g", params={"g": on_unit}, digits=15, domain=(0, 2))


def test_slow_convergence_carries_an_honest_best_result():
    with pytest.raises(ConvergenceError, match="reached .* of the 30") as caught:
        solve(LEGENDRE)
    [f] = caught.value.best
    assert_function(f, lambda x: sqrt(mpf(315) / 32) * x * max(1 - x * x, 0) ** 1.5, [-0.9, 0.5, 1, 2], 1)


@pytest.mark.parametrize("controls", [{"k": 0, "scale": 3}, {"k": 4, "scale": 5, "shift": "1/2"}], ids=str)
def test_the_function_does_not_depend_on_the_basis(controls):
    assert_function(solve(WEBER, size=200, **controls)[0], gaussian, LINE, 15)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_derivatives(ground, order):
    assert_function(ground.derivative(order), lambda x: mpmath.diff(gaussian, x, order), LINE)
    [f] = solve("f'' + pi^2 f = 0", domain=UNIT, digits=50)
    assert_function(f.derivative(order), lambda x: sqrt(2) * pi**order * mpmath.sinpi(x + order / 2), INSIDE)


@mpmath.workdps(140)
def test_conditions_count_where_the_solution_is_far_below_its_peak():
    assert len(solve("f' = 200 f", domain=UNIT, bc=["f(0) = 0"])) == 0
    space = solve("f'' = 1e4 f", domain=UNIT, bc=["f(0) = 1", "f'(0) = 0"])
    assert_function(space.particular, lambda x: mpmath.cosh(100 * x), INSIDE)


@mpmath.workdps(140)
def test_forcing_close_to_resonance():
    k = sqrt(1 + mpf("1e-35"))
    space = solve("f'' + (1 + 1e-35) f = 1", domain=(0, "pi"), digits=25)
    assert len(space) == 0
    assert_function(
        space.particular, lambda x: (1 - cos(k * (x - pi / 2)) / cos(k * pi / 2)) / k**2, [0.5, 1.5, 3], 25
    )


def test_a_solution_that_is_unbounded_at_an_end():
    [f] = solve("x f' + (x + 1/4) f = 0", domain=HALF_LINE)
    assert abs(f(1) - (2 / pi) ** 0.25 / mpmath.e) < 1e-29


@pytest.mark.parametrize(
    ("equation", "digits", "dimension"),
    [
        ("f'' + 120i f' - (x^2 + 3599) f = 0", 30, 1),  # the first coefficients are below 1e-700
        ("f'' + 120i f' - (x^2 + 3598) f = 0", 30, 0),
        ("f'' - 24 f' + (145 - x^2) f = 0", 30, 1),  # a wrong constant shows only far from the peak
        ("f'' - 24 f' + (146 - x^2) f = 0", 30, 0),
        ("-f'' - i x f'/2 - i f/4 + 17/16 x^2 f = 11 f", 19, 1),
    ],
)
def test_the_dimension_survives_a_gauge(equation, digits, dimension):
    assert len(solve(equation, digits=digits)) == dimension


@pytest.mark.parametrize(("left", "right"), [("1", "1e30"), ("1e-200", "1e200"), ("1e40", "1e-3")])
def test_boundary_values_of_any_sizes(left, right):
    space = solve("f'' = 0", domain=UNIT, bc=[f"f(0) = {left}", f"f(1) = {right}"])
    assert len(space) == 0
    assert_function(space.particular, lambda x: mpf(left) * (1 - x) + mpf(right) * x, INSIDE)


@pytest.mark.parametrize(("force", "value"), [("1e-80", "1"), ("1", "1e80"), ("1e80", "1")])
def test_forcing_and_boundary_values_of_different_sizes(force, value):
    space = solve(f"f'' = 2 ({force})", domain=UNIT, bc=["f(0) = 0", f"f'(0) = {value}"])
    assert len(space) == 0
    assert_function(space.particular, lambda x: mpf(force) * x * x + mpf(value) * x, INSIDE)


@pytest.mark.parametrize("length", ["1e-7", "900", "1e7"])
@pytest.mark.parametrize("order", [6, 10])
def test_an_initial_value_problem_on_an_interval_of_any_length(order, length):
    start = [f"f^({m})(0) = 0" for m in range(order)]
    space = solve(f"f^({order}) = 1", 15, domain=(0, length), bc=start)
    assert len(space) == 0
    points = [mpf(length) * x for x in (0, 0.5, 0.99)]
    assert_function(space.particular, lambda x: x**order / mpmath.factorial(order), points, 15)


def test_conditions_that_differ_past_the_digits_are_told_apart():
    with pytest.raises(BandodeError, match="No square-integrable solution"):
        solve("f'' = 0", domain=UNIT, bc=["f(0) = 1", "f(1) = 1e50", "f'(0) = 1e50"])
    assert len(solve("f'' = 0", domain=UNIT, bc=["f(0) = 0", "f'(0) = 1e50 f(0)"])) == 0
    assert len(solve("f'' = 0", domain=UNIT, bc=["f'(0) = 0", "f(0) = 1e50 f'(0)"])) == 0


def test_messages_name_points_in_the_typed_units():
    with pytest.raises(EquationError, match="singular point at 2.5e-400"):
        solve("(x - 2.5e-400) f'' + 1e400 f = 0", domain=(0, "1e-399"))


def test_a_size_and_a_scale_are_in_the_typed_units():
    [typed] = solve("f'' - 1e80 x^2 f + 1e40 f = 0", size=100, k=2, scale="1e-20")
    [plain] = solve(WEBER, size=100, k=2, scale=1)
    assert typed.ratio(2, 0) == plain.ratio(2, 0) and 0.5 < typed.error / plain.error / 1e10 < 2
    assert abs(typed("1e-20") / 10**10 - plain(1)) < 1e-20


def test_a_run_that_would_crawl_is_refused_if_patience_is_short():
    problem = read_problem("-f'' + f = 1/(x^2 + 1e-6)", "solve")
    with pytest.raises(ConvergenceError, match="would take about"):
        find_solutions(problem, 30, patience=1)
    assert len(find_solutions(read_problem(WEBER, "solve"), 30, patience=1).basis) == 1


def test_advice_names_only_the_controls_that_were_given():
    with pytest.raises(ConvergenceError, match="leave scale= free"):
        solve(WEBER, scale="1e-9")
    with pytest.raises(ConvergenceError, match="did not settle") as caught:
        find_solutions(read_problem("-f'' + f = 1/((x - 1/2)^2 + 1e-30)", "solve", UNIT), 30)
    assert "scale" not in str(caught.value)


def test_digits_that_cannot_fit_are_refused(monkeypatch):
    monkeypatch.setattr("bandode.memory.physical_memory", lambda: 32e9)
    with pytest.raises(ConvergenceError, match="GB of memory"):
        solve(WEBER, 100_000)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
def test_a_cap_on_the_process_ends_in_an_error_and_not_an_abort():
    script = f"""
import resource, bandode
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
try:
    bandode.solve("{WEBER}", 20000)
except bandode.ConvergenceError as error:
    print(error)
"""
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120, check=False
    )
    assert "GB of memory" in run.stdout, run.stderr


@pytest.mark.parametrize(
    ("equation", "domain"), [("f' = f", (0, 2000)), ("f' = (200/(1 + x)^2 - 1/(1 + x)) f", HALF_LINE)]
)
def test_a_solution_that_is_hidden_at_an_end_does_not_vanish_there(equation, domain):
    assert len(solve(equation, domain=domain, bc=["f(0) = 0"])) == 0


def test_nothing_is_claimed_of_an_end_that_stays_hidden():
    with pytest.raises(ConvergenceError, match="cannot be told"):
        find_solutions(read_problem("f' = f", "solve", (0, 10**5), ["f(0) = 0"]), 30)
    with pytest.raises(ConvergenceError, match="cannot be told"):
        solve("f' = 200 f", domain=UNIT, bc=["f(0) = 0"], size=400)


def test_the_sign_rule_holds_far_from_zero():
    [f] = solve("f'' - (x - 1e40)^2 f + 3 f = 0")
    assert abs(f(10**40 + 1) - hermite_function(1, 1)) < 1e-30
    [f] = solve("f'' + pi^2 f = 0", domain=(10**30, 10**30 + 1))
    assert abs(f("1e30 + 1/2") - sqrt(2)) < 1e-30


def test_a_series_that_stalls_is_found_out_before_the_numbers_grow_long():
    with pytest.raises(ConvergenceError, match="reached .* of the 100000") as caught:
        find_solutions(read_problem(LEGENDRE, "solve"), 100_000)
    assert caught.value.best.basis[0].approximation.series.poly.re.numer().height_bits() < 1000


def test_an_evaluation_at_a_simple_and_at_a_long_point_to_many_digits():
    [f] = solve(WEBER, 400)
    with mpmath.workdps(450):
        assert_function(f, gaussian, [0, 0.5, pi / 4, -sqrt(40)], 400)


def test_reduction_ends_among_nearly_dependent_vectors():
    equation = "-u'' - 11 u' + (1.1i x - i/(1 + (1.8 x)^2)) u = -29 x/(1 + (0.32 x)^2)^2"
    in_band, on_grid = (
        solve(equation + more, digits=32, domain=(0, 1), bc="periodic").particular
        for more in ("", " + 1e-50 sin(x)")
    )
    assert abs(in_band(0.5) - on_grid(0.5)) <= in_band.error + on_grid.error
