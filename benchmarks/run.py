"""Measures bandode and its peers, checks their digits, and rewrites docs/benchmark.md.

Each topic is a module with a TITLE, its JOBS by name, and a `report` of their runs. Topics named on the
command line are measured alone, and only their sections are rewritten.
"""

import importlib
import os
import platform
import re
import sys
from pathlib import Path

from timing import Run, measure

TOPICS = ["rational", "coefficients", "waves", "nonlinear", "plane"]
PAGE = Path(__file__).parent.parent / "docs" / "benchmark.md"
MARKER = "<!-- Written by `make bench` from here on. -->\n"


def machine() -> str:
    info = Path("/proc/cpuinfo").read_text().splitlines() if sys.platform == "linux" else []
    models = (line.split(":")[1].strip() for line in info if line.startswith("model name"))
    model = next(models, platform.machine())
    return f"{model}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def main(chosen: list[str]) -> None:
    for name in chosen or TOPICS:
        topic = importlib.import_module(name)
        runs = {key: Run(name, key, job) for key, job in topic.JOBS.items()}
        measure(list(runs.values()))
        head, _, body = PAGE.read_text(encoding="utf-8").partition(MARKER)
        sections = {text.partition("\n")[0]: text.strip() for text in re.split(r"(?m)^## ", body)[1:]}
        sections[topic.TITLE] = f"{topic.TITLE}\n\n{topic.report(runs).strip()}"
        body = "".join(f"\n## {text}\n" for text in sections.values())
        PAGE.write_text(f"{head}{MARKER}\nMeasured on: {machine()}.\n{body}", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
