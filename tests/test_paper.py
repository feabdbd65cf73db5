"""The paper's figures for Weber's equation, against references in ball arithmetic."""

import re
from fractions import Fraction
from math import comb
from pathlib import Path

import pytest
from flint import acb, arb, ctx, fmpq

import bandode
from bandode.algebra.polynomials import Poly, X
from bandode.algebra.precision import floats
from bandode.method.band import band_matrix
from bandode.method.lattice import paper_weights, quasi_minimal, two_forms
from bandode.method.sequences import Mirror, Sequences, integer_system, sorted_basis

WEBER = "f'' - x^2 f + f = 0"
TABLE = {
    50: Fraction(147826, 391819),
    100: Fraction(208588565, 552872013),
    150: Fraction(1969523740562, 5220298414229),
    200: Fraction(531796829098893, 1409547946268876),
    250: Fraction(651719569462020954, 1727407781341996633),
    300: Fraction(150649258697699321707, 399301653535776433703),
}
DIGITS = 9500


def correct_digits(fraction, reference):
    """A proven lower bound on the digits that a fraction shares with `reference()`."""
    with ctx.workdps(DIGITS):
        error = abs(fmpq(int(fraction.numerator), int(fraction.denominator)) / reference() - 1)
        return float(-error.upper().log() / arb(10).log())


def plain_ratio():
    """f2/f0 at k = 2 and scale 1."""
    return 3 - 2 * (2 * arb.const_e() * arb.pi()).sqrt() * arb(0.5).sqrt().erfc()


def scaled_ratio():
    """f7/f5 at k = 6 and scale 30, from the moments of exp(-450 t²) about t = -i.

    The two basis functions have the bilateral indices 0 and -1, so the coefficients are the integrals
    against (t - i)^6/(t + i) and (t - i)^5. Both are imaginary, so their ratio is real.
    """
    moments = {
        -1: acb(0, -arb.pi() * arb(450).exp() * arb(450).sqrt().erfc()),
        0: acb((arb.pi() / 450).sqrt()),
    }
    for m in range(5):
        moments[m + 1] = acb(0, 1) * moments[m] + m * moments[m - 1] / 900
    seventh, fifth = (
        sum(comb(p, j) * acb(0, -2) ** (p - j) * moments[j + 5 - p] for j in range(p + 1)) for p in (6, 5)
    )
    return seventh / fifth


def value_ratio(f):
    """f(1)/f(0) exactly, whatever mpmath's precision is."""
    above, below = (int(value.man) * Fraction(2) ** int(value.exp) for value in f([1, 0]))
    return above / below


def weber(size, k, scale):
    [f] = bandode.solve(WEBER, size=size, k=k, scale=scale)
    return f


@pytest.mark.parametrize("size", TABLE)
def test_the_table_is_matched_within_one_digit(size):
    printed = correct_digits(TABLE[size], plain_ratio)
    assert printed > size / 10
    assert correct_digits(weber(size, 2, 1).ratio(2, 0), plain_ratio) > printed - 1


@pytest.mark.parametrize("size", TABLE)
def test_the_stages_alone_match_the_table_within_one_digit(size):
    space = Sequences(integer_system(band_matrix((1 - X**2, Poly(), Poly(1)), 2), {}), Mirror.OPPOSITE)
    with floats(2000):
        rows = sorted_basis(space, size)
        [(combination, _)] = quasi_minimal(*two_forms(rows, paper_weights(2, size)), count=1)
        f = combination @ rows
        ratio = Fraction(*map(int, (f[2] / f[0]).as_integer_ratio()))
    assert correct_digits(ratio, plain_ratio) > correct_digits(TABLE[size], plain_ratio) - 1


def test_the_chapters_of_the_method_import_nothing_from_later_parts():
    chapters = sorted((Path(__file__).parent.parent / "nbs" / "method").glob("*.ipynb"))
    assert len(chapters) > 6
    for path in chapters:
        parts = re.findall(r"(?:from|import) bandode\.?(\w*)", path.read_text(encoding="utf-8"))
        assert set(parts) <= {"errors", "limits", "memory", "progress", "algebra", "method"}, path.name


def test_size_7000_gives_340_digits():
    assert correct_digits(weber(7000, 2, 1).ratio(2, 0), plain_ratio) >= 340


def test_size_30000_gives_8783_digits_of_the_coefficient_ratio():
    assert correct_digits(weber(30000, 6, 30).ratio(7, 5), scaled_ratio) >= 8783


@pytest.mark.parametrize(("size", "digits"), [(3000, 450), pytest.param(30000, 2599, marks=pytest.mark.slow)])
def test_the_ratio_of_function_values(size, digits):
    assert correct_digits(value_ratio(weber(size, 6, 30)), arb(-0.5).exp) >= digits


@pytest.mark.parametrize(("constant", "dimension"), [("2", 0), ("1 + 10^-12", 0), ("1", 1), ("15", 1)])
def test_the_dimension_for_weber(constant, dimension):
    assert len(bandode.solve(f"f'' - x^2 f + ({constant}) f = 0", digits=30)) == dimension


@pytest.mark.parametrize("nu", [0, 3, 11])
def test_the_third_order_equation_has_one_solution(nu):
    equation = "f''' - x f'' - (81x^2 - 54x - 18 nu) f' + (81x^3 - 54x^2 - (18 nu + 162) x + 54) f = 0"
    assert len(bandode.solve(equation, params={"nu": nu})) == 1


@pytest.mark.parametrize("orders", [(0, 2), (1, 2, 5)])
def test_a_product_has_a_solution_for_each_factor(orders):
    product = "f"
    for nu in orders:
        product = f"({product})'' + ({2 * nu + 1} - x^2) ({product})"
    assert len(bandode.solve(f"{product} = 0")) == len(orders)


def test_slow_convergence_is_reported_and_a_fixed_size_works():
    chirp = "f'' + 6x/(3x^2 + 1) f' + ((3x^2 + 1)^2 - 6(3x^2 - 1)/(3x^2 + 1)^2) f = 0"
    with pytest.raises(bandode.ConvergenceError, match=r"reached .* of the 30 digits"):
        bandode.solve(chirp, digits=30)
    assert len(bandode.solve(chirp, size=200)) == 2
