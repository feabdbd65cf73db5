"""The accuracy contract on random problems, and independence from the caller's state."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fractions import Fraction

import flint
import gmpy2
import mpmath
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


def test_levels_shared_among_threads():
    with ThreadPoolExecutor(2) as pool:
        levels = eigs("-f'' + x^2/9 f", n=6, digits=50, executor=pool)
    assert_values(levels, [real(Fraction(2 * j + 1, 3)) for j in range(6)], 50)
