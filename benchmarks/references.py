"""Independent values against which the benchmark checks every answer."""

import math
from collections.abc import Sequence
from functools import cache

import gmpy2
from gmpy2 import mpfr
from peers import oscillator_levels
from taylor_baseline import quartic_ground_state


def precision(digits: float) -> gmpy2.context:
    return gmpy2.context(precision=int(3.33 * digits) + 100)


def agreement(found: Sequence[str], true: Sequence[mpfr], digits: int) -> int:
    "The fewest correct digits among the values, counted up to `digits`."
    with precision(digits):
        worst = max(abs(mpfr(value) / exact - 1) for value, exact in zip(found, true, strict=True))
        return min(digits, int(-gmpy2.log10(worst))) if worst else digits


@cache
def quartic(digits: int) -> list[mpfr]:
    return [quartic_ground_state(digits + 10)]


@cache
def quartic_ten() -> list[mpfr]:
    levels = sorted(level for parity in (0, 1) for level in oscillator_levels(30, 50, parity)[:5])
    with precision(30):
        return [mpfr(str(level.man)) * mpfr(2) ** level.exp for level in levels]


def gaussian(x: str, digits: int) -> list[mpfr]:
    with precision(digits):
        return [gmpy2.exp(-(mpfr(x) ** 2) / 2) / gmpy2.root(gmpy2.const_pi(), 4)]


def weber_ratio(digits: int) -> list[mpfr]:
    """f7/f5 of exp(-(30t)²/2) at k = 6.

    The coefficient of ψ_{6,n} is ∫ g (t+i)^(n+6) (t-i)^(-n-1) dt, with the Gaussian g; n = 0, -1.
    J_p = ∫ g (t-i)^p dt obeys p J_(p-1) = 900 (J_(p+1) + i J_p), and J_(-1) is an erfc.
    """
    with precision(digits + 50):
        j = {0: gmpy2.sqrt(2 * gmpy2.const_pi()) / 30}
        j[-1] = 1j * gmpy2.const_pi() * gmpy2.exp(mpfr(450)) * gmpy2.erfc(gmpy2.sqrt(mpfr(450)))
        for p in range(8):
            j[p + 1] = p * j[p - 1] / 900 - 1j * j[p]
        j[-2] = -900 * (j[0] + 1j * j[-1])

        def coefficient(n: int) -> gmpy2.mpc:
            return sum(math.comb(n + 6, s) * (2j) ** (n + 6 - s) * j[s - n - 1] for s in range(n + 7))

        return [(coefficient(0) / coefficient(-1)).real]


def _wall_determinant(potential: Sequence[mpfr], energy: mpfr, wall: int, digits: int) -> mpfr:
    "Zero when a solution of -f'' + V f = E f vanishes at both walls. Sums the Taylor series at 0."
    weights = [(c - energy * (j == 0)) * wall ** (j + 2) for j, c in enumerate(potential)]
    sums = []
    for terms in [mpfr(1), mpfr(0)], [mpfr(0), mpfr(1)]:
        while len(terms) < wall**3 or max(map(abs, terms[-6:])) > mpfr(10) ** -digits:
            n = len(terms)
            terms.append(sum(w * terms[n - 2 - j] for j, w in enumerate(weights[: n - 1])) / (n * (n - 1)))
        sums.append((sum(terms[::2]), sum(terms[1::2])))
    return sums[0][0] * sums[1][1] - sums[0][1] * sums[1][0]


def nearest_level(potential: Sequence[float], guess: str, digits: int) -> list[mpfr]:
    "The level of a quartic potential next to a good guess, by one secant step of Taylor shooting."
    wall = math.ceil((1.5 * math.log(10) * (digits + 20)) ** (1 / 3)) + 2
    with precision(3 * digits):
        a, b = mpfr(guess), mpfr(guess) + mpfr(10) ** -(digits - 50)
        at_a, at_b = (_wall_determinant([*map(mpfr, potential)], e, wall, 2 * digits) for e in (a, b))
        return [a - at_a * (b - a) / (at_b - at_a)]
