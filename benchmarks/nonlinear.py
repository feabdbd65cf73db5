"""solve_bvp on three classical problems, beside SciPy's solve_bvp."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr
from references import precision
from tables import peer, targets, within
from timing import Job, Run

import bandode

TITLE = "Nonlinear problems"
HALF_LINE = 0, "oo"
SECONDS = {30: 1, 100: 10}  # the target for each number of digits
TOLERANCES = 6, 8, 10, 12  # SciPy's, as powers of ten


def bratu(digits: int) -> list[Any]:
    return [bandode.solve_bvp("u'' + 2 exp(u) = 0", digits, domain=(0, 1), bc="dirichlet")("1/2")]


def blasius(digits: int) -> list[Any]:
    bc = ["u(0) = 0", "u'(0) = 0", "u'(oo) = 1"]
    return [bandode.solve_bvp("2 u''' + u u'' = 0", digits, domain=HALF_LINE, bc=bc).derivative(2)(0)]


def soliton(digits: int) -> list[Any]:
    return [
        bandode.solve_bvp("u'' = u - 2 u^3", digits, domain=HALF_LINE, bc=["u'(0) = 0"], guess="exp(-x^2)")(1)
    ]


TRUE_DIGITS = 120


def true_bratu() -> list[mpfr]:
    "u(1/2) = 2 log cosh(θ/4), where θ = 2 cosh(θ/4)."
    with precision(TRUE_DIGITS):
        theta = mpfr(2)
        for _ in range(12):
            theta -= (theta - 2 * gmpy2.cosh(theta / 4)) / (1 - gmpy2.sinh(theta / 4) / 2)
        return [2 * gmpy2.log(gmpy2.cosh(theta / 4))]


@cache
def true_blasius() -> list[mpfr]:
    "By Töpfer's scaling, u''(0) = g'(oo)^(-3/2) where g''(0) = 1. Taylor steps of 1/4 take g to x = 26."
    with precision(TRUE_DIGITS):
        terms = [mpfr(0), mpfr(0), mpfr(1) / 32]  # in powers of 4 (x - x0)
        for _ in range(104):
            for n in range(150):
                product = sum(terms[n - k] * terms[k + 2] * (k + 1) * (k + 2) for k in range(n + 1))
                terms.append(-product / (8 * (n + 1) * (n + 2) * (n + 3)))
            terms = [sum(gmpy2.comb(n, j) * term for n, term in enumerate(terms)) for j in range(3)]
        return [(4 * terms[1]) ** mpfr(-1.5)]


def true_soliton() -> list[mpfr]:
    with precision(TRUE_DIGITS):
        return [gmpy2.sech(mpfr(1))]


def in_scipy(slopes: Any, conditions: Any, end: float, guess: Any, power: int) -> Any:
    "SciPy needs a first-order system, and a finite interval that is chosen by hand."
    x = np.linspace(0, end, 101)
    solver = import_module("scipy.integrate").solve_bvp
    return solver(slopes, conditions, x, np.array(guess(x)), tol=10.0**-power, max_nodes=100_000).sol


def scipy_bratu(power: int) -> list[float]:
    u = in_scipy(
        lambda x, y: [y[1], -2 * np.exp(y[0])], lambda a, b: [a[0], b[0]], 1, lambda x: [0 * x] * 2, power
    )
    return [float(u(0.5)[0])]


def scipy_blasius(power: int) -> list[float]:
    u = in_scipy(
        lambda x, y: [y[1], y[2], -y[0] * y[2] / 2],
        lambda a, b: [a[0], a[1], b[1] - 1],
        15,
        lambda x: [x - 1 + np.exp(-x), 1 - np.exp(-x), np.exp(-x)],
        power,
    )
    return [float(u(0)[2])]


def scipy_soliton(power: int) -> list[float]:
    u = in_scipy(
        lambda x, y: [y[1], y[0] - 2 * y[0] ** 3],
        lambda a, b: [a[1], b[0] + b[1]],
        20,
        lambda x: [np.exp(-(x**2)), -2 * x * np.exp(-(x**2))],
        power,
    )
    return [float(u(1)[0])]


Call = Callable[[int], list[Any]]
PROBLEMS: dict[str, tuple[Call, Call, Callable[[], list[mpfr]]]] = {
    "Bratu": (bratu, scipy_bratu, true_bratu),
    "Blasius": (blasius, scipy_blasius, true_blasius),
    "The sech soliton": (soliton, scipy_soliton, true_soliton),
}
JOBS: dict[str, Job] = {}
for name, (ours, theirs, truth) in PROBLEMS.items():
    for d in SECONDS:
        JOBS[f"{name} {d}"] = Job(lambda f=ours, d=d: f(d), lambda _, truth=truth: truth(), d)
    for p in TOLERANCES:
        JOBS[f"{name} SciPy {p}"] = Job(
            lambda f=theirs, p=p: f(p),
            lambda _, truth=truth: truth(),
            16,
            lambda: scipy_bratu(3),
            exact=False,
        )


def report(runs: Mapping[str, Run]) -> str:
    rows = []
    for name in PROBLEMS:
        best = min(
            (runs[f"{name} SciPy {p}"] for p in TOLERANCES), key=lambda run: (-run.digits, run.seconds)
        )
        for d, seconds in SECONDS.items():
            beside = peer("SciPy's solve_bvp", best) if d == min(SECONDS) else ""
            rows.append(within(f"{name}, {d} digits", runs[f"{name} {d}"], seconds, beside=beside))
    return targets(rows)
