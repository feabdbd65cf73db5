"""The collocation engine, against a program that is tuned by hand for each potential, and pyslise."""

import math
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import references
from tables import against, targets, within
from timing import Job, Run

import bandode

TITLE = "Any coefficient"
WOODS_SAXON = "-50 (1 - (5/3) exp((x-7)/0.6)/(1 + exp((x-7)/0.6)))/(1 + exp((x-7)/0.6))"
POTENTIALS = ["-6 sech(x)^2", "-5 exp(-x^2)", "9 exp(-2x) - 18 exp(-x)", "-2 exp(-x/10)/x", "log(x)"]


def baseline(j: int, digits: int) -> list[Any]:
    program = import_module("collocation_baseline")
    return [program.level(*program.problems(digits)[j][2]).mid()]


def ours(potential: str, digits: int, count: int, domain: Any) -> list[Any]:
    return [
        level.value for level in bandode.eigs(f"-u'' + ({potential}) u = E u", count, digits, domain=domain)
    ]


def woods_saxon(x: Any, library: Any = math) -> Any:
    t = library.exp((x - 7) * 5 / 3)
    return -50 * (1 - 5 * t / (3 + 3 * t)) / (1 + t)


def coffey_evans(x: Any, library: Any = math) -> Any:
    return 900 * library.sin(2 * x) ** 2 - 60 * library.cos(2 * x)


def slise(potential: Any, left: float, right: float, tolerance: float) -> list[float]:
    problem = import_module("pyslise").Pyslise(potential, left, right, tolerance=tolerance)
    return [value for _, value in problem.eigenvaluesByIndex(0, 10, (0, 1))]


def nearest(true: list[Any], found: list[Any]) -> list[Any]:
    "pyslise may skip a member of a close triplet. It is judged on the levels that it returns."
    return [min(true, key=lambda level: abs(complex(level) - complex(value))) for value in found]


JOBS: dict[str, Job] = {}
for j, text in enumerate(POTENTIALS):
    domain = (0, "oo") if j > 2 else None
    for d in 100, 300:
        JOBS[f"{text} {d}"] = Job(
            lambda t=text, d=d, domain=domain: ours(t, d, 1, domain),
            lambda _, j=j, d=d: baseline(j, d * 8 // 5),
            d,
        )
    JOBS[f"{text} baseline"] = Job(
        lambda j=j: baseline(j, 100),
        lambda _, j=j: baseline(j, 160),
        100,
        lambda: baseline(0, 10),
        exact=False,
    )
# The ground state of Coffey and Evans' potential is 7e-25. bandode gives its 15 digits, and pyslise none.
for name, text, potential, domain, ends, truth in (
    (
        "Coffey–Evans",
        "900 sin(2x)^2 - 60 cos(2x)",
        coffey_evans,
        ("-pi/2", "pi/2"),
        (-math.pi / 2, math.pi / 2),
        references.coffey_evans,
    ),
    ("Woods–Saxon", WOODS_SAXON, woods_saxon, (0, "oo"), (0, 20), references.woods_saxon),
):
    JOBS[name] = Job(
        lambda t=text, domain=domain: ours(t, 15, 10, domain), lambda _, truth=truth: truth(), 15
    )
    for p in 12, 14, 15:
        JOBS[f"{name} pyslise {p}"] = Job(
            lambda v=potential, ends=ends, p=p: slise(v, *ends, 10.0**-p)[1:],
            lambda found, truth=truth: nearest(truth(), found),
            15,
            lambda: slise(math.exp, 0, 1, 1e-8),
            exact=False,
        )


def report(runs: Mapping[str, Run]) -> str:
    rows = [
        against(
            f"`{text}`, 100 digits", runs[f"{text} 100"], "the tuned program", runs[f"{text} baseline"], 5
        )
        for text in POTENTIALS
    ]
    rows += [within(f"`{text}`, 300 digits", runs[f"{text} 300"], 10, 1000) for text in POTENTIALS]
    for name in "Coffey–Evans", "Woods–Saxon":
        tolerances = (run for key, run in runs.items() if key.startswith(f"{name} pyslise"))
        best = min(tolerances, key=lambda run: (-run.digits, run.seconds))
        rows.append(
            against(f"{name}, 10 levels, 15 digits", runs[name], f"pyslise at {best.digits} digits", best, 5)
        )
    return targets(rows)
