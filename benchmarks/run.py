"""Measures bandode and its peers, checks their digits, and rewrites docs/benchmark.md and its plot."""

import json
import math
import os
import platform
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import references
from gmpy2 import mpfr
from jobs import QUARTIC, UNEVEN
from matplotlib.figure import Figure
from timing import Run, measure

HERE = Path(__file__).parent
PAGE, MARKER = HERE.parent / "docs" / "benchmark.md", "<!-- Written by `make bench` from here on. -->\n"


def ground_state(job: Sequence[Any], digits: int, exact: bool = False) -> Run:
    return Run(job, lambda _: references.quartic(digits), digits, exact)


def curves() -> dict[str, dict[int, Run]]:
    "The ground state of x^4 by each tool, at the digits it was asked for."
    ladder = (15, 30, 100, 300, 1000, 3000, 10000)
    return {
        "bandode": {d: ground_state(["eigs", QUARTIC, {"digits": d}], d, exact=True) for d in ladder},
        "Taylor baseline": {d: ground_state(["taylor", d], d) for d in ladder[1:]},
        "mpmath eigsy": {d: ground_state(["eigsy", d, math.ceil(0.87 * d) + 3], d) for d in ladder[:3]},
        "mpmath odefun": {d: ground_state(["odefun", d], d) for d in ladder[:2]},
        "pyslise": {15: ground_state(["pyslise", 1, 1e-12], 16)},
        "SciPy": {15: ground_state(["scipy", 1], 16)},
    }


def ten_levels(job: Sequence[Any], exact: bool = False) -> Run:
    return Run(job, lambda _: references.quartic_ten(), 15, exact)


def other_work() -> dict[str, Run]:
    "What the targets name besides the ground state of x^4."
    potential = (0, 0, -7, 0.5, 1)
    return {
        "ten": ten_levels(["eigs", QUARTIC, {"n": 10, "digits": 15}], exact=True),
        **{f"pyslise {power}": ten_levels(["pyslise", 10, 10.0**-power]) for power in range(8, 16)},
        "uneven": Run(
            ["eigs", UNEVEN, {"digits": 1000}],
            lambda v: references.nearest_level(potential, v[0], 1000),
            1000,
        ),
        "weber": Run(["weber", 1000], lambda _: references.gaussian("0.5", 1000), 1000),
        "ratio": Run(["ratio"], lambda _: references.weber_ratio(11000), 11000, exact=False),
    }


def case_run(case: dict[str, Any]) -> Run:
    with references.precision(60):
        true = [mpfr(value) for value in case["eigenvalues"].values()]
    options = {"index": [*map(int, case["eigenvalues"])], "digits": 50, "domain": case["domain"]}
    return Run(["eigs", case["equation"], options], lambda _: true, 50)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (header, ["---"] * len(header), *rows))


def start_up() -> tuple[float, bool]:
    "The time of `bandode --help`, and whether importing bandode and its calls loads matplotlib."
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.check_output([sys.executable, "-m", "bandode", "--help"])
        times.append(time.perf_counter() - start)
    probe = "import sys; from bandode import eigs, solve; sys.exit('matplotlib' in sys.modules)"
    return min(times), bool(subprocess.call([sys.executable, "-c", probe]))


def targets(tools: dict[str, dict[int, Run]], others: dict[str, Run]) -> str:
    ours, taylor, eigsy = tools["bandode"], tools["Taylor baseline"], tools["mpmath eigsy"][100]
    ten, uneven, weber, ratio = (others[name] for name in ("ten", "uneven", "weber", "ratio"))
    tolerances = (run for run in others.values() if run.job[0] == "pyslise")
    slise = min(tolerances, key=lambda run: (-run.digits, run.seconds))  # the best one for these digits

    def against(work: str, run: Run, name: str, other: Run, most: float) -> list[str]:
        factor = run.seconds / other.seconds
        found = f"{factor:.2g}×" if factor > 0.1 else f"1/{1 / factor:.0f}"
        goal = f"{most:g}×" if most > 0.1 else f"1/{1 / most:.0f}"
        met = "yes" if factor <= most else "**no**"
        return [
            work,
            duration(run.seconds),
            f"{found} of {name} ({duration(other.seconds)})",
            f"at most {goal}",
            met,
        ]

    def row(work: str, seconds: float, found: str, goal: str, met: bool) -> list[str]:
        return [work, duration(seconds), found, goal, "yes" if met else "**no**"]

    power, (help_time, heavy), big = (
        math.log10(ours[10000].seconds / ours[1000].seconds),
        start_up(),
        ours[10000],
    )
    rows = [
        against("x⁴ ground state, 10000 digits", big, "the Taylor baseline", taylor[10000], 1),
        row("the same, memory", big.seconds, f"{big.megabytes:.0f} MB", "under 1 GB", big.megabytes < 1000),
        against("the same, 1000 digits", ours[1000], "the Taylor baseline", taylor[1000], 2),
        against("the same, 100 digits", ours[100], f"mpmath `eigsy` at {eigsy.digits} digits", eigsy, 0.01),
        against("its ten lowest levels, 15 digits", ten, f"pyslise at {slise.digits} digits", slise, 10),
        against("x⁴ + x³/2 − 7x², 1000 digits", uneven, "our x⁴", ours[1000], 10),
        against("Weber by `solve`, 1000 digits, and one value", weber, "our x⁴", ours[1000], 2),
        row(
            "from 1000 to 10000 digits",
            big.seconds,
            f"digits^{power:.2f}",
            "at most digits^2.3",
            power <= 2.3,
        ),
        row(
            "Weber's f₇/f₅ at scale 30, k = 6, size 30000",
            ratio.seconds,
            f"{ratio.digits} digits, {ratio.megabytes:.0f} MB",
            "8783 digits, 5 s, 500 MB",
            ratio.digits >= 8783 and ratio.seconds <= 5 and ratio.megabytes < 500,
        ),
        row(
            "`bandode --help`",
            help_time,
            f"matplotlib {'' if heavy else 'not '}loaded on import",
            "at once",
            not heavy and help_time < 0.3,
        ),
    ]
    return table(["Work", "Time", "Measured", "Target", "Met"], rows)


def case_table(cases: Sequence[dict[str, Any]], runs: Sequence[Run]) -> str:
    rows = []
    for case, run in zip(cases, runs, strict=True):
        domain = "({}, {})".format(*case["domain"]) if case["domain"] else "line"
        rows.append([f"`{case['equation']}`", domain, ", ".join(case["eigenvalues"]), duration(run.seconds)])
    return table(["Equation", "Domain", "Levels", "Time"], rows)


def draw(tools: dict[str, dict[int, Run]]) -> None:
    figure = Figure(figsize=(6.4, 3.8), dpi=100, layout="constrained")
    ax = figure.subplots()
    for name, runs in tools.items():
        ax.loglog([r.seconds for r in runs.values()], [r.digits for r in runs.values()], "o-", label=name)
    ax.set(xlabel="seconds", ylabel="correct digits", title="Ground state of $-f'' + x^4 f = Ef$")
    ax.grid(alpha=0.3), ax.legend()
    figure.savefig(PAGE.with_suffix(".png"))


def machine() -> str:
    info = Path("/proc/cpuinfo").read_text().splitlines() if sys.platform == "linux" else []
    model = next(
        (line.split(":")[1].strip() for line in info if line.startswith("model name")), platform.machine()
    )
    return f"{model}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def main() -> None:
    cases = json.loads((HERE.parent / "tests" / "data" / "cases.json").read_text())
    tools, others, case_runs = curves(), other_work(), [*map(case_run, cases)]
    measure([*(run for runs in tools.values() for run in runs.values()), *others.values(), *case_runs])
    draw(tools)
    by_tool = [
        [name, ", ".join(f"{r.digits} in {duration(r.seconds)}" for r in runs.values())]
        for name, runs in tools.items()
    ]
    sections = (
        f"Measured on: {machine()}.\n",
        f"## Targets\n\n{targets(tools, others)}",
        "## Digits against time\n\n![Digits against time](benchmark.png)\n",
        table(["Tool", "Correct digits"], by_tool),
        f"## Other equations, to 50 digits\n\n{case_table(cases, case_runs)}",
    )
    PAGE.write_text(PAGE.read_text().partition(MARKER)[0] + MARKER + "\n" + "\n".join(sections))


if __name__ == "__main__":
    main()
