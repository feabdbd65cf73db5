"""The rows of the benchmark's tables."""

from collections.abc import Sequence
from typing import Any

from timing import Run

Row = list[str]


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (header, ["---"] * len(header), *rows))


def targets(rows: Sequence[Row]) -> str:
    return table(["Work", "Time", "Measured", "Target", "Met"], rows)


def row(work: str, run: Run, measured: str = "", target: str = "", met: bool | None = None) -> Row:
    return [work, duration(run.seconds), measured, target, {True: "yes", False: "**no**", None: ""}[met]]


def against(work: str, run: Run, name: str, other: Run, most: float) -> Row:
    "A row for a target that is a multiple of another run's time."
    factor = run.seconds / other.seconds
    found = f"{float(f'{factor:.2g}'):g}×" if factor > 0.1 else f"1/{1 / factor:.0f}"
    goal = f"{most:g}×" if most > 0.1 else f"1/{1 / most:.0f}"
    return row(work, run, f"{found} of {name} ({duration(other.seconds)})", f"at most {goal}", factor <= most)


def within(
    work: str, run: Run, seconds: float | None, megabytes: float | None = None, beside: str = ""
) -> Row:
    "A row for a target in seconds, memory or both."
    limits = [duration(seconds)] if seconds else []
    limits += [f"{megabytes / 1000:g} GB"] if megabytes else []
    measured = "; ".join(filter(None, [f"{run.megabytes:.0f} MB" if megabytes else "", beside]))
    met = run.seconds <= (seconds or run.seconds) and run.megabytes <= (megabytes or run.megabytes)
    return row(work, run, measured, ", ".join(limits), met)


def peer(name: str, run: Run) -> str:
    return f"{name}: {run.digits} digits in {duration(run.seconds)}"
