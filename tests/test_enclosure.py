"""Proven intervals hold the true value, and are refused where the theorem does not apply."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from bandode import EquationError, eigs

CASES = json.loads((Path(__file__).parent / "data" / "cases.json").read_text())
COVERED = [
    c for c in CASES if not c["domain"] and c["equation"].startswith("-f''") and "i" not in c["equation"]
]


def assert_encloses(level, value, digits):
    low, high = level.enclosure()
    assert isinstance(low, Fraction) and isinstance(high, Fraction)
    assert low <= value <= high
    assert high - low <= (abs(value) or 1) * Fraction(10) ** (1 - digits)


@pytest.mark.parametrize("digits", [20, pytest.param(50, marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", COVERED, ids=lambda case: case["equation"])
def test_tabulated_levels(case, digits):
    index, value = list(case["eigenvalues"].items())[-1]
    assert_encloses(eigs(case["equation"], index=int(index), digits=digits)[0], Fraction(value), digits)


@pytest.mark.parametrize(
    ("equation", "value", "digits"),
    [
        ("-f'' + x^2 f", 1, 1),
        ("-f'' + x^2 f", 1, 100),
        ("-f'' + (x^2 - 1) f", 0, 30),
        ("-1/2 f'' + x^2/2 f = 3 E f", "1/6", 30),
        ("-f'' + 1e8 (x - 7)^2 f", 10**4, 30),
        ("-f'' + 1e-8 x^2 f", "1e-4", 30),
        ("-f'' + (x^6 - 3 x^2) f", 0, 30),
        ("-f'' + (x^2 + 8(2 x^2 - 1)/(2 x^2 + 1)^2) f", -3, 30),
    ],
)
def test_exact_levels(equation, value, digits):
    assert_encloses(eigs(equation, digits=digits)[0], Fraction(value), digits)


def test_a_level_chosen_by_near():
    assert_encloses(eigs("-f'' + x^2 f", near=20.6)[0], 21, 30)


def test_a_tunnelling_pair_is_proved_to_be_two_levels():
    first, second = eigs("-f'' + (x^4 - 25 x^2) f", n=2, digits=30)
    assert first.enclosure()[1] < second.enclosure()[0]


@pytest.mark.parametrize(
    ("equation", "domain", "reason"),
    [
        ("-f'' + x^2 f", (0, "oo"), "whole line"),
        ("f'''' + x^2 f", None, "second order"),
        ("-f'' + f' + x^2 f", None, "f' term"),
        ("-f'' + x^4 f = E (1 + x^2) f", None, "weight"),
        ("-f'' + i x^3 f", None, "not real"),
        ("-f'' + pi x^2 f", None, "irrational"),
    ],
)
def test_refusals(equation, domain, reason):
    [level] = eigs(equation, domain=domain, digits=10)
    with pytest.raises(EquationError, match=reason):
        level.enclosure()
