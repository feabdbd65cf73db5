"""Two variables: the levels of x^2 + y^2 + x^2 y^2 by bandode, by finite differences and in oscillator states.

Run it for a quick table. `run.py` times the same functions, each in a process of its own.
"""

import time
from typing import Any

import gmpy2
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh, splu

COUPLED = "-u_xx - u_yy + (x^2 + y^2 + x^2 y^2) u = E u"
ROWS = [(1, 30), (1, 50), (10, 20)]  # levels and digits
GROWTH = [10, 20, 30, 50, 70, 100]  # digits of the ground state
POINTS = [100, 400]  # on each axis, for finite differences


def bandode_levels(count: int, digits: int) -> list[Any]:
    from bandode import eigs

    return [level.value for level in eigs(COUPLED, count, digits)]


def difference_levels(count: int, points: int) -> list[float]:
    "Five-point differences on [-6, 6]^2, with ARPACK in shift-invert mode."
    x, step = np.linspace(-6, 6, points + 2, retstep=True)
    second = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(points, points)) / step**2
    squares = x[1:-1] ** 2
    potential = np.add.outer(squares, squares) + np.outer(squares, squares)
    matrix = sparse.kronsum(second, second) + sparse.diags_array(potential.ravel())
    return sorted(eigsh(matrix.tocsc(), count, sigma=0, return_eigenvectors=False))


class Oscillator:
    "x^2 and p^2 + x^2 as tridiagonal matrices, on the oscillator states of one parity."

    def __init__(self, states: int, parity: int) -> None:
        n, frequency = 2 * np.arange(states, dtype=object) + parity, gmpy2.mpfr(round(states ** (1 / 3)))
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


def digits_right(values: list[Any], references: list[Any]) -> float:
    with gmpy2.context(precision=2000):
        exact = [gmpy2.mpfr(v.man) * gmpy2.exp2(v.exp) if hasattr(v, "man") else v for v in values]
        return float(-gmpy2.log10(max(abs(v / r - 1) for v, r in zip(exact, references))))


if __name__ == "__main__":
    jobs = [(bandode_levels, *row) for row in sorted({*ROWS, *((1, digits) for digits in GROWTH)})]
    jobs += [(difference_levels, count, points) for count in (1, 10) for points in POINTS]
    references = {1: reference_levels(1, max(GROWTH) + 15), 10: reference_levels(10, 35)}
    for job, count, setting in jobs:
        start = time.process_time()
        found = job(count, setting)
        seconds, right = time.process_time() - start, digits_right(found, references[count])
        print(f"{job.__name__}({count}, {setting}): {seconds:.2f} s, {right:.1f} digits right", flush=True)
