"""Other ways to the levels of -f'' + x^4 f = E f. Each is told the parity, domain and basis it needs."""

import math
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
import pyslise
from scipy.linalg import eigh_tridiagonal
from taylor_baseline import quartic_ground_state


def scipy_levels(count: int, points: int = 20000) -> list[float]:
    "Second differences on [-6, 6]."
    x, step = np.linspace(-6, 6, points + 2, retstep=True)
    diagonal, coupling = 2 / step**2 + x[1:-1] ** 4, np.full(points - 1, -1 / step**2)
    return list(eigh_tridiagonal(diagonal, coupling, True, "i", (0, count - 1)))


def pyslise_levels(
    potential: Callable[[float], float], wall: float, count: int, tolerance: float
) -> list[float]:
    "Constant perturbation between two walls."
    problem = pyslise.Pyslise(potential, -wall, wall, tolerance=tolerance)
    return [value for _, value in problem.eigenvaluesByIndex(0, count, (0, 1))]


def taylor(digits: int) -> list[Any]:
    return [quartic_ground_state(digits)]


def eigsy(digits: int) -> list[Any]:
    return oscillator_levels(digits, math.ceil(0.87 * digits) + 3)[:1]


def shooting(digits: int) -> list[Any]:
    return [shooting_ground_state(digits)]


def shooting_ground_state(digits: int) -> Any:
    "mpmath's Taylor integrator out to a wall, inside its secant method."
    wall = (1.5 * math.log(10) * (digits + 2)) ** (1 / 3)

    def at_wall(energy: Any) -> Any:
        return mpmath.odefun(lambda x, f: [f[1], (x**4 - energy) * f[0]], 0, [1, 0])(wall)[0]

    with mpmath.workdps(digits + 3):
        return mpmath.findroot(at_wall, (1.06, 1.0604), verify=False)


def oscillator_levels(digits: int, states: int, parity: int = 0) -> list[Any]:
    "mpmath's `eigsy` on the oscillator states of one parity, at a frequency that suits their number."
    with mpmath.workdps(digits + 5):
        frequency, matrix = mpmath.cbrt(mpmath.mpf(2.9) * states), mpmath.zeros(states)
        for j in range(states):
            n = mpmath.mpf(2 * j + parity)
            two, four = mpmath.sqrt((n + 1) * (n + 2)), mpmath.sqrt((n + 3) * (n + 4))
            kinetic = (frequency * (2 * n + 1) / 2, -frequency * two / 2, 0)
            quartic = (6 * n * n + 6 * n + 3, (4 * n + 6) * two, two * four)
            for step in range(min(3, states - j)):
                matrix[j, j + step] = matrix[j + step, j] = (
                    kinetic[step] + quartic[step] / (2 * frequency) ** 2
                )
        return sorted(mpmath.eigsy(matrix, eigvals_only=True))
