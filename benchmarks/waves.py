"""The quasinormal modes of a Schwarzschild black hole, against Leaver's continued fraction in mpmath."""

from collections.abc import Mapping, Sequence
from typing import Any

import mpmath
from tables import targets, within
from timing import Job, Run

import bandode

TITLE = "Resonances"
REGGE_WHEELER = "(1-2/r) ((1-2/r) u')' + (w^2 - (1-2/r) (6/r^2 - 6/r^3)) u = 0"


def fundamental(digits: int) -> list[Any]:
    return [
        bandode.eigs(REGGE_WHEELER, 1, digits, domain=(2, "oo"), bc="outgoing", near="0.37-0.09i")[0].value
    ]


def overtones(count: int, digits: int) -> list[Any]:
    "Found with no guess."
    return [
        mode.value for mode in bandode.eigs(REGGE_WHEELER, count, digits, domain=(2, "oo"), bc="outgoing")
    ]


def fraction(w: Any, overtone: int, depth: int) -> Any:
    "Leaver (1985) for l = 2, inverted `overtone` times, with the first terms of Nollert's (1993) remainder."
    rho = -2j * w

    def alpha(n: int) -> Any:
        return (n + 1) * (n + 1 + 2 * rho)

    def beta(n: int) -> Any:
        return -(2 * n * n + (8 * rho + 2) * n + 8 * rho * rho + 4 * rho + 3)

    def gamma(n: int) -> Any:
        return (n + 2 * rho) ** 2 - 4

    ratio, head = 1 - mpmath.sqrt(2 * rho / depth) + (2 * rho - 0.75) / depth, beta(0)
    for n in range(depth, overtone, -1):
        ratio = -gamma(n) / (beta(n) + alpha(n) * ratio)
    for n in range(1, overtone + 1):
        head = beta(n) - alpha(n - 1) * gamma(n) / head
    return head + alpha(overtone) * ratio


def leaver(guess: complex, overtone: int, digits: int) -> Any:
    "The secant method, in stages. A fraction of depth n errs by about exp(-4 Re sqrt(2 rho n))."
    w, stages = mpmath.mpc(guess), [digits]
    while stages[0] > 12:
        stages.insert(0, (stages[0] + 1) // 2)
    for known, stage in zip([3, *stages], stages):
        with mpmath.workdps(stage + 8):
            depth = int((2.31 * (stage + overtone) / (4 * mpmath.sqrt(-4j * w).real)) ** 2) + 20
            starts = w, w * (1 + mpmath.mpf(10) ** -known)
            w = mpmath.findroot(
                lambda z, n=depth: fraction(z, overtone, n),
                starts,
                tol=mpmath.mpf(10) ** -stage,
                verify=False,
            )
    return w


def truth(found: Sequence[Any], digits: int) -> list[Any]:
    return [leaver(complex(value), n, digits + 4) for n, value in enumerate(found)]


JOBS = {"overtones": Job(lambda: overtones(8, 30), lambda found: truth(found, 30), 30)}
for d in 30, 100:
    JOBS[f"fundamental {d}"] = Job(lambda d=d: fundamental(d), lambda found, d=d: truth(found, d), d)
    JOBS[f"leaver {d}"] = Job(
        lambda d=d: [leaver(0.37 - 0.09j, 0, d)], lambda found, d=d: truth(found, d + 6), d, lambda: None
    )


def report(runs: Mapping[str, Run]) -> str:
    title = "Schwarzschild, l = 2"
    rows = [
        within(f"{title}, the fundamental mode to {d} digits", runs[f"fundamental {d}"], seconds, 1000)
        for d, seconds in ((30, 1), (100, 10))
    ]
    rows.append(
        within(f"{title}, the first eight modes to 30 digits, with no guess", runs["overtones"], 20, 1000)
    )
    table = targets(rows)
    times = " and ".join(f"{runs[f'leaver {d}'].seconds:.2g} s for {d}" for d in (30, 100))
    peer = "Leaver's continued fraction in mpmath, derived for this one equation"
    return f"{table}\n{peer}, takes {times} digits of the fundamental mode."
