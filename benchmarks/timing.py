"""Times jobs in fresh processes, and checks their digits."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import references
from gmpy2 import mpfr
from tqdm import tqdm

ROUNDS, FEWEST_ROUNDS, SECONDS_PER_JOB = 7, 3, 4


@dataclass
class Run:
    "A job of jobs.py, and after `measure` its fastest run. An `exact` one must have the digits `wanted`."

    job: Sequence[Any]
    truth: Callable[[list[str]], list[mpfr]]
    wanted: int
    exact: bool = True
    reports: list[dict[str, Any]] = field(default_factory=list)

    @property
    def best(self) -> dict[str, Any]:
        return min(self.reports, key=lambda report: report["seconds"])

    @property
    def seconds(self) -> float:
        return float(self.best["seconds"])

    @property
    def megabytes(self) -> float:
        return float(self.best["megabytes"])

    @cached_property
    def digits(self) -> int:
        return references.agreement(self.best["values"], self.truth(self.best["values"]), self.wanted)


def measure(runs: Iterable[Run]) -> None:
    "Jobs take turns, rivals next to each other, because the speed of a shared machine drifts."
    runs, script = sorted(runs, key=lambda run: run.wanted), Path(__file__).with_name("jobs.py")
    for turn in range(ROUNDS):
        for run in tqdm(runs, f"round {turn + 1} of {ROUNDS}", disable=None):
            if turn < FEWEST_ROUNDS or sum(report["seconds"] for report in run.reports) < SECONDS_PER_JOB:
                output = subprocess.check_output([sys.executable, script, json.dumps(run.job)])
                run.reports.append(json.loads(output))
    for run in runs:
        print(f"{run.seconds:8.3f} s {run.digits:6} digits  {run.job}", flush=True)
        if run.exact and run.digits < run.wanted:
            sys.exit(f"Only {run.digits} of {run.wanted} digits are right.")
