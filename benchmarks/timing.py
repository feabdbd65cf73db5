"""Times jobs in fresh processes, and checks their digits. `python timing.py TOPIC JOB` runs one."""

import importlib
import pickle
import pkgutil
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import gmpy2
from tqdm import tqdm

ROUNDS, FEWEST_ROUNDS, SECONDS_PER_JOB = 7, 2, 2.5
LONG_JOB = 5  # seconds; such a job runs once, since the drift of the machine averages out within it


def bandode_ready() -> None:
    "Import everything, and run each engine once on an equation that no job uses."
    import scipy.linalg
    import scipy.sparse.linalg  # noqa: F401

    import bandode

    for module in pkgutil.walk_packages(bandode.__path__, "bandode."):
        importlib.import_module(module.name)
    bandode.eigs("-u'' + (x^6 + x) u = E u", n=2, digits=12)
    bandode.eigs("-u'' + exp(x) u = E u", digits=8, domain=(0, 1))


@dataclass(frozen=True)
class Job:
    """A call that returns numbers. `ready` runs first, and is not timed.

    `truth` gives independent values, and may start from those found. An `exact` job must have its `digits`.
    """

    call: Callable[[], Sequence[Any]]
    truth: Callable[[list[Any]], Sequence[Any]]
    digits: int
    ready: Callable[[], object] = bandode_ready
    exact: bool = True


def as_complex(value: Any, digits: int) -> gmpy2.mpc:
    "Text, a float, or a number of gmpy2, mpmath, FLINT or SymPy."
    with gmpy2.context(precision=int(3.33 * digits) + 100):
        if isinstance(value, (gmpy2.mpfr, gmpy2.mpc, str, int, float, complex)):
            return gmpy2.mpc(value)
        if hasattr(value, "q"):
            return gmpy2.mpc(gmpy2.mpq(int(value.p), int(value.q)))
        parts = (part._mpf_ for part in (value.real, value.imag))
        return gmpy2.mpc(*((-1) ** s * gmpy2.mpfr(int(m)) * gmpy2.mpfr(2) ** int(e) for s, m, e, _ in parts))


@dataclass
class Run:
    "A job, and after `measure` its fastest run."

    topic: str
    name: str
    job: Job
    reports: list[tuple[float, float, list[gmpy2.mpc]]] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return min(report[0] for report in self.reports)

    @property
    def megabytes(self) -> float:
        return min(report[1] for report in self.reports)

    @cached_property
    def digits(self) -> int:
        "The fewest correct digits among the values, counted up to those of the job."
        found, wanted = self.reports[0][2], self.job.digits
        with gmpy2.context(precision=int(3.33 * wanted) + 100):
            truth = [as_complex(value, wanted) for value in self.job.truth(found)]
            if len(found) != len(truth):  # a level was missed
                return 0
            worst = max(abs(value - true) / (abs(true) or 1) for value, true in zip(found, truth))
            return min(wanted, int(-gmpy2.log10(worst))) if worst else wanted

    def wants_more(self) -> bool:
        spent = sum(report[0] for report in self.reports)
        return spent < (LONG_JOB if len(self.reports) < FEWEST_ROUNDS else SECONDS_PER_JOB)


def measure(runs: Sequence[Run]) -> None:
    "Jobs take turns, rivals next to each other, because the speed of a shared machine drifts."
    for turn in range(ROUNDS):
        for run in tqdm([run for run in runs if run.wants_more()], f"round {turn + 1}", disable=None):
            output = subprocess.check_output([sys.executable, __file__, run.topic, run.name])
            run.reports.append(pickle.loads(output))
    for run in runs:
        print(f"{run.seconds:8.3f} s {run.megabytes:6.0f} MB {run.digits:6} digits  {run.name}", flush=True)
        if run.job.exact and run.digits < run.job.digits:
            sys.exit(f"Only {run.digits} of {run.job.digits} digits are right.")


def peak_megabytes() -> float:
    if sys.platform == "linux":  # where getrusage would include the parent's memory
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def run_one(topic: str, name: str) -> None:
    job = importlib.import_module(topic).JOBS[name]
    job.ready()
    start = time.perf_counter()
    values = job.call()
    seconds = time.perf_counter() - start
    megabytes = peak_megabytes()
    sys.stdout.buffer.write(pickle.dumps((seconds, megabytes, [as_complex(v, job.digits) for v in values])))


if __name__ == "__main__":
    run_one(*sys.argv[1:])
