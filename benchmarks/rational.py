"""The band method, against programs that are told what it has to find out."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import references
from tables import against, duration, row, table, targets, within
from timing import Job, Run

import bandode

TITLE = "Rational coefficients"
QUARTIC, WEBER = "-f'' + x^4 f = E f", "f'' - x^2 f + f = 0"
ORR_SOMMERFELD = "u'''' - 2u'' + u - 2000 i ((1 - x^2) (u'' - u) + 2u) = E (u - u'')"
DOUBLE_WELL = "-s^2 f'' + (x^2 - 1)^2 f = E f"
ROOT = Path(__file__).parent.parent
CASES = json.loads((ROOT / "tests" / "data" / "cases.json").read_text())
LADDER, COUPLINGS = (15, 30, 100, 300, 1000, 3000, 10000), [f"{j}/100" for j in range(1, 201)]


def levels(equation: str, truth: Callable[..., Any], digits: int, **options: Any) -> Job:
    return Job(lambda: [v.value for v in bandode.eigs(equation, digits=digits, **options)], truth, digits)


def by_peer(name: str, arguments: tuple[Any, ...], truth: Callable[..., Any], digits: int) -> Job:
    def ready() -> None:
        import_module("peers").pyslise_levels(lambda x: x**6 + x, 3, 2, 1e-8)

    return Job(lambda: getattr(import_module("peers"), name)(*arguments), truth, digits, ready, exact=False)


def ground(digits: int) -> Callable[..., Any]:
    return lambda _: references.quartic(digits)


def lowest(count: int) -> Callable[..., Any]:
    return lambda found: references.even_levels([0, 0, 1], found[:count], 20)


def quartic_slise(count: int, tolerance: float, wall: float) -> Job:
    return by_peer("pyslise_levels", (lambda x: x**4, wall, count, tolerance), lowest(count), 15)


def swept() -> list[Any]:
    found = bandode.sweep("-f'' + (x^2 + g x^4) f = E f", {"g": COUPLINGS}, 3, 15)
    return [level.value for spectrum in found[::40] for level in spectrum]


def swept_truth(found: list[Any]) -> list[Any]:
    rows = ((g, found[3 * j : 3 * j + 3]) for j, g in enumerate(COUPLINGS[::40]))
    return [value for g, three in rows for value in references.even_levels([0, 1, g], three, 20)]


def dipoles() -> list[Any]:
    matrix = bandode.eigs("-f'' + x^2 f = E f", n=20).matrix("x")
    return [abs(matrix[n - 1, n]) ** 2 for n in range(1, 20)]


def splitting() -> list[Any]:
    return [level.value for level in bandode.eigs(DOUBLE_WELL, 2, 620, params={"s": "1/1000"})]


def with_mpmath(call: Callable[[], list[Any]]) -> list[Any]:
    with import_module("mpmath").workdps(50):
        return call()


JOBS: dict[str, Job] = {}
for d in LADDER:
    JOBS[f"x^4 {d}"] = levels(QUARTIC, ground(d), d)
    JOBS |= {f"taylor {d}": by_peer("taylor", (d,), ground(d), d)} if d > 15 else {}
JOBS |= {f"eigsy {d}": by_peer("eigsy", (d,), ground(d), d) for d in LADDER[:3]}
JOBS |= {f"odefun {d}": by_peer("shooting", (d,), ground(d), d) for d in LADDER[:2]}
JOBS |= {"pyslise 15": quartic_slise(1, 1e-12, 6), "scipy 15": by_peer("scipy_levels", (1,), ground(16), 16)}
for count, wall in (10, 6), (100, 7.5):
    JOBS[f"{count} levels"] = levels(QUARTIC, lowest(count), 15, n=count)
    JOBS |= {f"pyslise {count} {p}": quartic_slise(count, 10.0**-p, wall) for p in (10, 12, 13, 14)}
JOBS |= {
    "sweep": Job(swept, swept_truth, 15),
    "orr-sommerfeld": levels(
        ORR_SOMMERFELD, references.orr_sommerfeld, 30, n=50, domain=(-1, 1), bc="clamped"
    ),
    "splitting": Job(splitting, lambda found: references.double_well(1000, found, 620), 620),
    "matrix": Job(partial(with_mpmath, dipoles), lambda _: [n / 2 for n in range(1, 20)], 29),
    "uneven": levels(
        "-f'' + (x^4 + x^3/2 - 7x^2) f = E f",
        lambda found: references.nearest_level((0, 0, -7, 0.5, 1), found[0].real, 1000),
        1000,
    ),
    "ratio": Job(
        lambda: [bandode.solve(WEBER, size=30000, k=6, scale=30)[0].ratio(7, 5)],
        lambda _: references.weber_ratio(11000),
        11000,
        lambda: (import_module("sympy"), bandode.solve),
        exact=False,
    ),
    "x^4 function": Job(
        lambda: [(level := bandode.eigs(QUARTIC, digits=10000)[0]).function and level.value],
        ground(10000),
        10000,
    ),
}
for d in 1000, 10000:
    JOBS[f"weber {d}"] = Job(
        lambda d=d: [bandode.solve(WEBER, d)[0]("1/2")], lambda _, d=d: references.gaussian("0.5", d), d
    )
for j, case in enumerate(CASES):
    known = case["eigenvalues"]
    JOBS[f"case {j}"] = levels(
        case["equation"],
        lambda _, known=known: known.values(),
        50,
        index=[*map(int, known)],
        domain=case["domain"],
    )


def start_up() -> list[str]:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.check_output([sys.executable, "-m", "bandode", "--help"])
        times.append(time.perf_counter() - start)
    probe = "import sys; from bandode import eigs, solve; sys.exit('matplotlib' in sys.modules)"
    light = not subprocess.call([sys.executable, "-c", probe])
    measured, met = f"matplotlib {'not ' * light}loaded on import", light and min(times) < 0.3
    return ["`bandode --help`", duration(min(times)), measured, "at once", "yes" if met else "**no**"]


def target_rows(runs: Mapping[str, Run]) -> list[list[str]]:
    def to_slise(count: int, most: float) -> list[str]:
        tolerances = (run for name, run in runs.items() if name.startswith(f"pyslise {count} "))
        best = min(tolerances, key=lambda run: (-run.digits, run.seconds))
        name = f"pyslise at {best.digits} digits"
        return against(f"x⁴, {count} levels, 15 digits", runs[f"{count} levels"], name, best, most)

    def to_taylor(d: int, most: float) -> list[str]:
        return against(
            f"x⁴ ground state, {d} digits", runs[f"x^4 {d}"], "the Taylor baseline", runs[f"taylor {d}"], most
        )

    power, ratio = math.log10(runs["x^4 10000"].seconds / runs["x^4 1000"].seconds), runs["ratio"]
    return [
        *(to_slise(count, most) for count, most in ((10, 4), (100, 2))),
        *(to_taylor(d, most) for d, most in ((100, 2), (1000, 1), (10000, 0.6))),
        against("the same, 100 digits", runs["x^4 100"], "mpmath `eigsy`", runs["eigsy 100"], 0.01),
        row(
            "from 1000 to 10000 digits", runs["x^4 10000"], f"digits^{power:.2f}", "digits^2.3", power <= 2.3
        ),
        within("x⁴ with its function, 10000 digits", runs["x^4 function"], None, 1000),
        within("`sweep` of x² + g x⁴: 200 points, 3 levels, 15 digits", runs["sweep"], 1),
        within("Orr–Sommerfeld at Re = 2000: 50 modes, 30 digits", runs["orr-sommerfeld"], 4),
        row(
            "the lowest pair of −s²f″ + (x² − 1)²f at s = 1/1000, 620 digits",
            runs["splitting"],
            "split by 10⁻⁵⁸⁰",
        ),
        within("20 levels and their 20 × 20 `matrix`, 30 digits", runs["matrix"], 1),
        against("x⁴ + x³/2 − 7x², 1000 digits", runs["uneven"], "our x⁴", runs["x^4 1000"], 10),
        against(
            "Weber by `solve`, 1000 digits, and one value", runs["weber 1000"], "our x⁴", runs["x^4 1000"], 2
        ),
        within("the same, 10000 digits", runs["weber 10000"], None, 1000),
        row(
            "Weber's f₇/f₅ at scale 30, k = 6, size 30000",
            ratio,
            f"{ratio.digits} digits, {ratio.megabytes:.0f} MB",
            "8783 digits, 5 s, 500 MB",
            ratio.digits >= 8783 and ratio.seconds <= 5 and ratio.megabytes < 500,
        ),
        start_up(),
    ]


def curves(runs: Mapping[str, Run]) -> str:
    from matplotlib.figure import Figure

    names = {
        "x^4": "bandode",
        "taylor": "Taylor baseline",
        "eigsy": "mpmath eigsy",
        "odefun": "mpmath odefun",
    }
    names |= {"pyslise": "pyslise", "scipy": "SciPy"}
    tools = {
        name: [runs[f"{key} {d}"] for d in LADDER if f"{key} {d}" in runs] for key, name in names.items()
    }
    figure = Figure(figsize=(6.4, 3.8), dpi=100, layout="constrained")
    ax = figure.subplots()
    for name, points in tools.items():
        ax.loglog([r.seconds for r in points], [r.digits for r in points], "o-", label=name)
    ax.set(xlabel="seconds", ylabel="correct digits", title="Ground state of $-f'' + x^4 f = Ef$")
    ax.grid(alpha=0.3), ax.legend()
    figure.savefig(ROOT / "docs" / "benchmark.png")
    rows = [
        [name, ", ".join(f"{r.digits} in {duration(r.seconds)}" for r in points)]
        for name, points in tools.items()
    ]
    return f"![Digits against time](benchmark.png)\n\n{table(['Tool', 'Correct digits'], rows)}"


def report(runs: Mapping[str, Run]) -> str:
    cases = []
    for j, case in enumerate(CASES):
        domain = "({}, {})".format(*case["domain"]) if case["domain"] else "line"
        cases.append(
            [
                f"`{case['equation']}`",
                domain,
                ", ".join(case["eigenvalues"]),
                duration(runs[f"case {j}"].seconds),
            ]
        )
    others = table(["Equation, to 50 digits", "Domain", "Levels", "Time"], cases)
    return f"{targets(target_rows(runs))}\n{curves(runs)}\n{others}"
