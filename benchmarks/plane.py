"""The levels of x^2 + y^2 + x^2 y^2, against finite differences. Oscillator states give the true values."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh, splu
from tables import duration, peer, table, targets, within
from timing import Job, Run

import bandode

TITLE = "Two variables"
COUPLED = "-u_xx - u_yy + (x^2 + y^2 + x^2 y^2) u = E u"
TARGETS = {(1, 30): 2, (1, 50): 15, (10, 20): 10}  # seconds, for so many levels and digits
GROWTH = [10, 20, 30, 50, 70, 100]  # digits of the ground state
POINTS = 400  # on each axis, for finite differences


def ours(count: int, digits: int) -> list[Any]:
    return [level.value for level in bandode.eigs(COUPLED, count, digits)]


def difference_levels(count: int, points: int) -> list[float]:
    "Five-point differences on [-6, 6]^2, with ARPACK in shift-invert mode."
    x, step = np.linspace(-6, 6, points + 2, retstep=True)
    second = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(points, points)) / step**2
    squares = x[1:-1] ** 2
    potential = np.add.outer(squares, squares) + np.outer(squares, squares)
    matrix = sparse.kronsum(second, second) + sparse.diags_array(potential.ravel())
    return sorted(eigsh(matrix.tocsc(), count, sigma=0, return_eigenvectors=False))


class Oscillator:
    "x^2 and p^2 + x^2 as tridiagonal matrices, on the states of one parity of a stiffer oscillator."

    def __init__(self, states: int, parity: int) -> None:
        n, frequency = 2 * np.arange(states, dtype=object) + parity, gmpy2.mpfr(2)
        middle, side = n + gmpy2.mpfr(0.5), np.array([gmpy2.sqrt((k + 1) * (k + 2)) / 2 for k in n[:-1]])
        self.square = middle / frequency, side / frequency
        self.energy = middle * (frequency + 1 / frequency), side * (1 / frequency - frequency)


def _applied(bands: Any, values: Any) -> Any:
    middle, side = bands
    found = middle[:, None] * values
    found[:-1] += side[:, None] * values[1:]
    found[1:] += side[:, None] * values[:-1]
    return found


def _sparse(bands: Any) -> Any:
    middle, side = (band.astype(float) for band in bands)
    return sparse.diags_array([side, middle, side], offsets=[-1, 0, 1])


def _sector_levels(x: Oscillator, y: Oscillator, count: int, digits: int) -> list[Any]:
    "ARPACK's levels, improved by Davidson's correction with residuals in gmpy2."
    matrix = sparse.kronsum(_sparse(y.energy), _sparse(x.energy))
    matrix, levels = (matrix + sparse.kron(_sparse(x.square), _sparse(y.square))).tocsc(), []
    values, vectors = eigsh(matrix, count, sigma=0)
    for value, vector in zip(values, vectors.T):
        factors = splu(matrix - (value - 1e-7) * sparse.eye_array(len(vector), format="csc"))
        u = vector.reshape(len(x.square[0]), -1).astype(object) * gmpy2.mpfr(1)
        for _ in range(digits // 10 + 2):  # each pass gains six digits of the vector, or twelve of the level
            image = _applied(x.energy, u) + _applied(y.energy, u.T).T
            image += _applied(x.square, _applied(y.square, u.T).T)
            level = (u * image).sum() / (u * u).sum()
            step = factors.solve((image - level * u).astype(float).ravel())
            u = u - (step - vector * (vector @ step)).reshape(u.shape)
        levels.append(level)
    return levels


def reference_levels(count: int, digits: int) -> list[Any]:
    "The lowest levels in products of oscillator states, which shares nothing with bandode's grids."
    with gmpy2.context(precision=4 * digits + 60):
        even, odd = (Oscillator(2 * digits + 20, parity) for parity in (0, 1))
        sectors = [(even, even), (even, odd), (odd, even), (odd, odd)][: 1 if count == 1 else 4]
        return sorted(v for x, y in sectors for v in _sector_levels(x, y, (count + 1) // 2, digits))[:count]


def truth(count: int, digits: int, _: object) -> list[Any]:
    return reference_levels(count, digits + 5)


JOBS = {
    f"plane {n} {d}": Job(partial(ours, n, d), partial(truth, n, d), d)
    for n, d in sorted({*TARGETS, *((1, digits) for digits in GROWTH)})
}
for n in 1, 10:
    call, ready = partial(difference_levels, n, POINTS), partial(difference_levels, 1, 20)
    JOBS[f"plane {n} differences"] = Job(call, partial(truth, n, 15), 15, ready, exact=False)


def report(runs: Mapping[str, Run]) -> str:
    rows = []
    for (n, d), seconds in TARGETS.items():
        work = f"`x^2 + y^2 + x^2 y^2`, {'ground state' if n == 1 else f'{n} levels'}, {d} digits"
        beside = peer(f"SciPy's differences on {POINTS}² points", runs[f"plane {n} differences"])
        rows.append(within(work, runs[f"plane {n} {d}"], seconds, 2000, beside))
    times = [runs[f"plane 1 {d}"].seconds for d in GROWTH]
    power = math.log(times[-1] / times[-3]) / math.log(GROWTH[-1] / GROWTH[-3])
    growth = table(["Digits of the ground state", *map(str, GROWTH)], [["Time", *map(duration, times)]])
    trend = f"From {GROWTH[-3]} to {GROWTH[-1]} digits the time grows as the power {power:.1f} of the digits."
    return f"{targets(rows)}\n{growth}\n{trend}\n"
