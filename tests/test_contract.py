"""The accuracy contract on random problems, and independence from the caller's state."""

import multiprocessing
import random
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
from references import (
    FAMILIES,
    GAUGES,
    HALF_LINE,
    UNIT,
    Disguised,
    assert_function,
    assert_values,
    box,
    guard_digits,  # noqa: F401
    oscillator,
    rational_oscillator,
    real,
)

from bandode import EquationError, eigs, solve
from bandode.algebra.precision import balls
from bandode.charts.sampling import differentiated, samples
from bandode.charts.series import values
from bandode.solving.solutions import find_solutions
from bandode.syntax.equation import read_problem


def seeds(quick, total):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(total)]


@pytest.mark.parametrize("seed", seeds(2, 12))
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_errors_of_levels_and_functions_are_never_understated(family, seed):
    draw = random.Random(f"{family.__name__} {seed}")
    problem = Disguised(draw, family, decades=draw.choice([1, 4]))
    index, digits = draw.randint(0, 6), draw.randint(3, 35)
    [level] = eigs(problem.equation(), index=index, digits=digits, domain=problem.domain)
    assert level.index == index
    assert_values([level], [problem.value(index)], digits)
    assert_function(level.function, problem.function(index), problem.points(index), digits, phase=True)


@pytest.mark.parametrize("seed", seeds(3, 15))
@pytest.mark.parametrize("family", [oscillator, rational_oscillator, box], ids=lambda family: family.__name__)
def test_errors_of_solutions_are_never_understated(family, seed):
    draw = random.Random(f"solve {family.__name__} {seed}")
    problem = Disguised(draw, family, gauges=GAUGES[:3])
    index, digits = draw.randint(0, 6), draw.randint(3, 35)
    level = f"({index + 1} pi)^2" if family is box else int(problem.base.value(index))
    equation = problem.equation(f"({problem.gain}) ({level}) + ({problem.offset})")
    [f] = solve(equation, digits=digits, domain=problem.domain)
    with mpmath.workdps(150):  # the grid confirms a dimension at more than twice the digits
        assert_function(f, problem.function(index), problem.points(index), digits, phase=True)


@pytest.mark.parametrize(
    ("equation", "domain", "point"),
    [
        ("-f'' + x^2 f", None, 0.7),
        ("-f'' + (x^4 + x^3/2 - 7 x^2) f", None, 1.3),
        ("-f'' + i x^3 f", None, 0.4),
        ("-f'' - 2/x f", HALF_LINE, 1.1),
        ("-f''", UNIT, 0.1),
    ],
)
def test_the_sign_does_not_depend_on_the_digits(equation, domain, point):
    rough, fine = (eigs(equation, n=4, digits=digits, domain=domain) for digits in (4, 25))
    for p, q in zip(rough, fine, strict=True):
        assert abs(p.function(point) - q.function(point)) <= p.function.error + q.function.error
        assert abs(q.function(point)) > 10 * p.function.error


# Problems in s = x/L, with the right-hand side times F: (equation, ends, conditions, points).
UNITLESS = [
    ("L^2 f'' - (x/L)^2 f + 7 f = 0", None, None, ["-1/2", "2"]),
    ("L^2 f'' - (x/L - 5)^2 f + 3 f = 0", None, None, ["4", "11/2"]),
    ("L^2 f'' + (2 L/x - 1/4) f = 0", ("0", "oo"), None, ["1", "5"]),
    ("L^4 diff(f, x, 4) = 0", ("-L", "2 L"), ["f(-L) = L f'(2 L)"], ["0", "3/2"]),
    ("-L^2 f'' + f = F/(1 + (x/L)^2)", None, None, ["0", "3"]),
    ("-L^2 f'' = F (2 - 6 (x/L)^2)/(1 + (x/L)^2)^3", None, None, ["0", "3"]),
    ("L^2 f'' + x f/L = 0", ("-oo", "0"), ["f(0) + L f'(0) = F"], ["0", "-2"]),
    ("L^3 diff(f, x, 3) + f = F", ("0", "pi L"), ["f(0) = F", "L f'(0) = 2 F", "f(pi L) = 0"], ["1", "3"]),
]


def solved_in_units(case, length, size):
    "The values of every function at the case's points, with their errors, freed of the units."
    equation, ends, conditions, points = case

    def typed(text):
        return text.replace("L", f"(1e{length})").replace("F", f"(1e{size})")

    domain, bc = (texts and [*map(typed, texts)] for texts in (ends, conditions))
    space = solve(typed(equation), 20, domain=domain, bc=bc)
    units = [(f, mpmath.mpf(10) ** (-length / 2)) for f in space]
    units += [(space.particular, mpmath.mpf(10) ** size)] if space.particular is not None else []
    return [([f(typed(f"({s}) L")) / unit for s in points], f.error / unit) for f, unit in units]


@pytest.mark.parametrize("seed", seeds(1, 6))
@pytest.mark.parametrize("case", UNITLESS, ids=lambda case: case[0])
def test_units_change_nothing_else(case, seed):
    draw = random.Random(f"{case[0]} {seed}")
    length, size = (draw.choice([-300, 300]) if seed == 0 else draw.randint(-300, 300) for _ in "LF")
    plain, scaled = solved_in_units(case, 0, 0), solved_in_units(case, length, size)
    assert len(plain) == len(scaled) > 0 and all(error < 1e-20 for _, error in scaled)
    # The sign rule picks its points among the typed x, so a basis is compared by what no rotation changes.
    for i, j in (0, 0), (0, 1), (1, 1):
        ours, theirs = (sum(at[i] * at[j] for at, _ in side) for side in (plain, scaled))
        assert abs(ours - theirs) < 1e-20


@pytest.mark.parametrize("length", [1e-300, 0.1, 1.0, 3.0, 1e300])
def test_arrays_are_right_up_to_both_ends_in_any_units(length):
    [f] = solve(f"({length!r})^2 f'' + (40 pi)^2 f = 0", 20, domain=(0, length))
    x = np.linspace(0, length, 97)
    exact = [float(f(Fraction(v))) for v in x[:-1]]
    assert np.abs(f(x)[:-1] - exact).max() < 1e-14 * length**-0.5 and abs(f(x)[-1]) < 1e-13 * length**-0.5


def line_job():
    [level] = eigs("-f'' + x^4 f", digits=40)
    return str(level.value), str(level.function("1/3")), level.enclosure()


def radial_job():
    [level] = eigs("-f'' + (x^2 + pi/x^2) f", domain=HALF_LINE, digits=20)
    return str(level.value), str(level.function.derivative()(1))


def complex_job():
    return str(eigs("-f'' + i x^2 f", near=1, digits=25)[0].value)


def forced_job():
    space = solve("f'' + 4 f = 1", domain=(0, "pi"), digits=35)
    return str(space[0](1)), str(space.particular(1))


JOBS = [line_job, radial_job, complex_job, forced_job]


@pytest.fixture(scope="module")
def answers():
    return [job() for job in JOBS]


def settings():
    context = gmpy2.get_context()
    return mpmath.mp.prec, context.precision, context.round, flint.ctx.prec, flint.ctx.cap


@contextmanager
def callers_precision(bits):
    with mpmath.workprec(bits), gmpy2.context(precision=bits, round=gmpy2.RoundUp), flint.ctx.workprec(bits):
        before = settings()
        yield
        assert settings() == before


@pytest.mark.parametrize("bits", [8, 2000])
def test_the_callers_precision_is_neither_used_nor_changed(answers, bits):
    with callers_precision(bits):
        assert [job() for job in JOBS] == answers
        with pytest.raises(EquationError):
            eigs("-f'' - f/x^2", domain=HALF_LINE)


def test_calls_on_threads_do_not_disturb_each_other(answers):
    with callers_precision(30), ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: job(), JOBS * 2)) == answers * 2


@pytest.mark.parametrize(
    "context", [gmpy2.ieee(64), gmpy2.ieee(32), gmpy2.context(trap_inexact=True)], ids=["64", "32", "trap"]
)
def test_the_callers_range_and_traps_do_not_reach_the_series(context):
    def job():
        problem = read_problem("f'' - x f = 0", "solve", HALF_LINE, ["f(0) = 1e-500"])
        f = differentiated(find_solutions(problem, 20).particular.approximation)
        grid = samples(f.series)
        return f.error, grid.peak, grid.f.tolist(), values(f.series, [flint.fmpq(1)], 80)

    expected = job()
    with gmpy2.context(context):
        found = job()
    assert found == expected


@contextmanager
def on_another_thread(work):
    "Repeats the work on a thread while the context lasts."
    stop, before = threading.Event(), flint.ctx.prec

    def repeat():
        while not stop.is_set():
            work(stop)

    (thread := threading.Thread(target=repeat)).start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        flint.ctx.prec = before


def set_precision(stop):
    flint.ctx.prec = 20
    stop.wait(0.0005)


def borrow_precision(stop):
    with flint.ctx.workprec(20):
        stop.wait(0.0005)


@pytest.mark.parametrize("meddle", [set_precision, borrow_precision])
def test_values_keep_their_digits_while_another_thread_sets_the_precision(meddle):
    [f] = solve("f'' + (2/x - 1) f = 0", 100, domain=HALF_LINE)
    points = [Fraction(j, 7) for j in range(60)]
    expected = [*map(str, f(points))]
    with on_another_thread(meddle):
        assert [*map(str, f(points))] == expected


@pytest.mark.skipif(sys.platform != "linux", reason="fork is unsafe or missing elsewhere")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_child_forked_during_another_threads_turn_does_not_wait_for_it(answers):
    holding = threading.Event()

    def hold(stop):
        with balls(100):
            holding.set()
            stop.wait()

    with on_another_thread(hold):
        holding.wait()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(forced_job).get(60) == answers[-1]


def test_levels_shared_among_threads():
    with ThreadPoolExecutor(2) as pool:
        levels = eigs("-f'' + x^2/9 f", n=6, digits=50, executor=pool)
    assert_values(levels, [real(Fraction(2 * j + 1, 3)) for j in range(6)], 50)
