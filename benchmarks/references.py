"""Independent values against which the benchmark checks every answer."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import gmpy2
from gmpy2 import mpfr
from taylor_baseline import quartic_ground_state


def precision(digits: float) -> gmpy2.context:
    return gmpy2.context(precision=int(3.33 * digits) + 100)


@cache
def quartic(digits: int) -> list[mpfr]:
    return [quartic_ground_state(digits + 10)]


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


def nearest_level(potential: Sequence[float], guess: mpfr, digits: int) -> list[mpfr]:
    "The level of a quartic potential next to a good guess, by one secant step of Taylor shooting."
    wall = math.ceil((1.5 * math.log(10) * (digits + 20)) ** (1 / 3)) + 2
    with precision(3 * digits):
        a, b = mpfr(guess), mpfr(guess) + mpfr(10) ** -(digits - 50)
        at_a, at_b = (_wall_determinant([*map(mpfr, potential)], e, wall, 2 * digits) for e in (a, b))
        return [a - at_a * (b - a) / (at_b - at_a)]


def _secant(function: Callable[[Any], Any], guess: Any, step: Any, rounds: int = 3) -> Any:
    a, b = guess + step, guess
    at_a = function(a)
    for _ in range(rounds):
        if (at_b := function(b)) == at_a:
            break
        a, b, at_a = b, b - at_b * (b - a) / (at_b - at_a), at_b
    return b


def _at_wall(even: Sequence[mpfr], energy: mpfr, parity: int, wall: mpfr) -> mpfr:
    "The even or odd solution of f'' = (V - E) f at a wall, where V = Σ even[j] x^2j. Sums its series."
    weights = [(c - energy * (j == 0)) * wall ** (2 * j + 2) for j, c in enumerate(even)]
    terms, small, least = [mpfr(1)], mpfr(2) ** -gmpy2.get_context().precision, sum(map(abs, weights)) ** 0.5
    while len(terms) < least or max(map(abs, terms[-3:])) > small:
        n = 2 * len(terms) + parity
        terms.append(sum(w * a for w, a in zip(weights, terms[:-4:-1])) / (n * (n - 1)))
    return sum(terms)


def _by_parity(
    even: Sequence[Any], guesses: Sequence[Any], wall: float, work: float, digits: int
) -> list[mpfr]:
    with precision(work):
        even, step = [mpfr(gmpy2.mpq(c)) for c in even], mpfr(10) ** -digits
        return [
            _secant(lambda e, n=n: _at_wall(even, e, n % 2, mpfr(wall)), mpfr(guess.real), step)
            for n, guess in enumerate(guesses)
        ]


def even_levels(even: Sequence[Any], guesses: Sequence[Any], digits: int) -> list[mpfr]:
    "The lowest levels of an even quartic well, next to good guesses."
    g, top = float(gmpy2.mpq(even[2])), float(guesses[-1].real)
    wall = min((top / g) ** 0.25 + 4 / g ** (1 / 6), 12)
    return _by_parity(
        even, guesses, wall, 2 * digits + wall * (top + wall**2 + g * wall**4) ** 0.5, digits - 6
    )


def double_well(inverse: int, guesses: Sequence[Any], digits: int) -> list[mpfr]:
    "The lowest pair of -s² f'' + (x² - 1)² f, for s = 1/inverse."
    with precision(digits + 30):
        square = inverse**2
        scaled = [guess * square for guess in guesses]
    found = _by_parity([square, -2 * square, square], scaled, 1.9, 2 * digits + 3 * inverse, digits - 5)
    with precision(digits + 30):
        return [value / square for value in found]


def _orr_sommerfeld_at_wall(energy: Any, parity: int) -> Any:
    "Zero at a mode of plane Poiseuille flow, with wavenumber 1 and Re = 2000. Sums the series at the centre."
    ends, r = [], 2000j
    for start in [1, 0], [0, 1]:
        a = [gmpy2.mpc(0), *map(gmpy2.mpc, start)]  # the coefficients of x^(parity - 2), x^parity, ...
        for n in range(parity, 700, 2):
            before, here, after = a[-3:]
            curvature = after * (n + 2) * (n + 1) - here
            flow = curvature - (here * n * (n - 1) - before) + 2 * here
            fourth = 2 * curvature + here + r * flow - energy * curvature
            a.append(fourth / ((n + 4) * (n + 3) * (n + 2) * (n + 1)))
        ends.append((sum(a), sum(c * (2 * j + parity) for j, c in enumerate(a[1:]))))
    return ends[0][0] * ends[1][1] - ends[0][1] * ends[1][0]


def orr_sommerfeld(guesses: Sequence[Any]) -> list[Any]:
    with precision(200):
        step, found = mpfr(10) ** -25, []
        for guess in guesses:
            roots = (_secant(lambda e, p=p: _orr_sommerfeld_at_wall(e, p), guess, step, 2) for p in (0, 1))
            found.append(min(roots, key=lambda root, guess=guess: abs(root - guess)))
        return found


@cache
def coffey_evans() -> list[Any]:
    "The ten lowest levels, from the matrix in the basis sin(n(x + π/2)), where the potential is a band."
    import mpmath

    with mpmath.workdps(70):
        cosines, found = {0: 900, 2: 60, 4: -450}, []  # V = 450 + 60 cos 2y - 450 cos 4y
        for first in 1, 2:
            ns = range(first, 130, 2)
            rows = [
                [(cosines.get(abs(m - n), 0) - cosines.get(m + n, 0)) / 2 + (m == n) * n * n for m in ns]
                for n in ns
            ]
            found += list(mpmath.eigsy(mpmath.matrix(rows), eigvals_only=True))
        return sorted(found)[:10]


@cache
def woods_saxon() -> list[Any]:
    "The ten lowest levels, by the tuned collocation program."
    from collocation_baseline import level
    from flint import arb

    def potential(x: arb) -> arb:
        t = ((x - 7) * 5 / 3).exp()
        return -50 * (1 - 5 * t / (3 + 3 * t)) / (1 + t)

    starts = -49.46, -48.15, -46.29, -43.97, -41.23, -38.12, -34.67, -30.91, -26.87, -22.59
    return [level(potential, lambda u: (u - (-u).exp()).exp(), -4.2, 3.2, 900, 30, e).mid() for e in starts]
