"""The timed calls. The one that a JSON argument names runs in this process, and reports in JSON."""

import json
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import gmpy2

QUARTIC = "-f'' + x^4 f = E f"
UNEVEN = "-f'' + (x^4 + x^3/2 - 7x^2) f = E f"
WEBER = "f'' - x^2 f + f = 0"


def prepare(name: str, *arguments: Any) -> Callable[[], list[Any]]:
    "Imports what a job needs, and returns the call to time."
    if name == "taylor":
        from taylor_baseline import quartic_ground_state

        return lambda: [quartic_ground_state(*arguments)]
    if name in ("scipy", "pyslise", "odefun", "eigsy"):
        import peers

        return {
            "scipy": lambda: peers.scipy_levels(*arguments),
            "pyslise": lambda: peers.pyslise_levels(*arguments),
            "odefun": lambda: [peers.shooting_ground_state(*arguments)],
            "eigsy": lambda: peers.oscillator_levels(*arguments)[:1],
        }[name]
    from bandode import eigs, solve

    if name == "ratio":
        import sympy  # noqa: F401  (`ratio` returns a SymPy number)

        return lambda: [solve(WEBER, size=30000, k=6, scale=30)[0].ratio(7, 5)]
    if name == "weber":
        return lambda: [solve(WEBER, *arguments)[0]("1/2")]
    equation, options = arguments
    return lambda: [level.value for level in eigs(equation, **options)]


def as_text(value: Any) -> str:
    "Every digit that a float, a gmpy2 or mpmath number or a SymPy fraction holds."
    with gmpy2.context(precision=40000):
        if hasattr(value, "_mpf_") and not isinstance(value, gmpy2.mpfr):
            sign, mantissa, exponent, _ = value._mpf_
            return str((-1) ** sign * gmpy2.mpfr(mantissa) * gmpy2.mpfr(2) ** exponent)
        return str(gmpy2.mpfr(value.p) / value.q if hasattr(value, "q") else gmpy2.mpfr(value))


if __name__ == "__main__":
    call = prepare(*json.loads(sys.argv[1]))
    start = time.perf_counter()
    values = call()
    seconds = time.perf_counter() - start
    unit = 2**20 if sys.platform == "darwin" else 2**10
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    print(json.dumps({"seconds": seconds, "megabytes": megabytes, "values": [*map(as_text, values)]}))
