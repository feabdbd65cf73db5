"""The front end: what is read, what is refused, and that the two never get mixed up."""

import dataclasses
import json
import math
import pickle
import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq

from bandode.algebra.operators import Condition, Operator
from bandode.algebra.polynomials import IMAG, Poly, Ratio, X
from bandode.errors import EquationError
from bandode.limits import MAX_DEGREE, MAX_NESTING, MAX_ORDER, checked_int
from bandode.syntax.equation import Problem, read_number, read_problem

HALF = fmpq(1, 2)
OSCILLATOR = ([X**2, 0, -1], 1)
LEGENDRE = ([0, 2 * X, X**2 - 1], 1)
BOX = "-f'' = E f"

ACCEPTED = [
    ("-f'' + x^2 f = E f", OSCILLATOR),
    ("-y''(x) + x**2*y(x) = lambda*y(x)", OSCILLATOR),
    ("-u''[x] + x^2 u[x] == E u[x]", OSCILLATOR),
    ("−ψ″ + x²ψ = λψ", OSCILLATOR),
    ("-1/2 f'' + 1/2 x^2 f = E f", ([X**2 * HALF, 0, -HALF], 1)),
    ("-0.5*psi''(q) + 0.5*q^2*psi(q) = E*psi(q)", ([X**2 * HALF, 0, -HALF], 1)),
    ("-f'' + 1e-2 x^2 f = E f", ([X**2 * fmpq(1, 100), 0, -1], 1)),
    ("-diff(u,2) + x.^2.*u", OSCILLATOR),
    ("-d^2f/dx^2 + x^2 f = E f", OSCILLATOR),
    ("f'' + (E - x^2) f = 0", ([-(X**2), 0, 1], -1)),
    ("-(f')' + (x-1)(x+1) f + 2f = E f", ([X**2 + 1, 0, -1], 1)),
    ("  -f’’ + x^2 f = E f\n", OSCILLATOR),
    ("-f'' + (x^2 + 2i x) f = E f", ([X**2 + 2 * IMAG * X, 0, -1], 1)),
    ("-Derivative(f(x), (x, 2)) + x**2*f(x) = E*f(x)", OSCILLATOR),
    ("-d²ψ/dξ² + ξ²ψ = εψ", OSCILLATOR),
    ("-d2f/dx2 + x^2f", OSCILLATOR),
    ("-d^2/dx^2 f + x^2 f", OSCILLATOR),
    ("-d^2 psi(x)/d x^2 + x^2 ψ(x) = E_n psi", OSCILLATOR),
    ("-D[u[x], {x, 2}] + x^2 u[x] == λ u[x]", OSCILLATOR),
    ("-diff(u,x,2) + x^2*u == k*u;", OSCILLATOR),
    ("Eq(-f(x).diff(x, x) + x**2*f(x), E*f(x))", OSCILLATOR),
    ("“–f” +\u00a0x²·f\u200b = E×f”", OSCILLATOR),
    ("-𝑓″ + 𝑥² 𝑓 = 𝐸 𝑓", OSCILLATOR),
    ("-x'' + t^2 x = e x", OSCILLATOR),
    ("-f'' + x^2 f - E f", OSCILLATOR),
    ("-wave''(pos) + pos^2 wave = energy wave", OSCILLATOR),
    ("-((1-x^2) f')'", LEGENDRE),
    ("-d/dx((1-x^2) df/dx) = E f", LEGENDRE),
    ("-d((1-x^2) f')/dx = E f", LEGENDRE),
    ("-1/2f'' + ½x^2f", ([X**2 * HALF, 0, -HALF], 1)),
    ("f^(4) + x^(2) f = E f", ([X**2, 0, 0, 0, 1], 1)),
    ("y⁽⁴⁾(t) + y‴ = k y", ([0, 0, 0, 1, 1], 1)),
    ("x(1-x) f'' = E(1+x^2) f", ([0, 0, X - X**2], 1 + X**2)),
    ("-(r u)''/r - 2/r u = E u", ([Ratio(-2, X), Ratio(-2, X), -1], 1)),
    ("-f'' + x^-2 f + 10⁻¹ f - x^2^2 f", ([Ratio(1, X**2) + fmpq(1, 10) - X**4, 0, -1], 1)),
    ("-f'' + 2j*x*f + I f + 1*^-1 f", ([IMAG * (2 * X + 1) + fmpq(1, 10), 0, -1], 1)),
    ("-f'' + sqrt(9/4) f + sqrt(-1) x f + 8^(2/3) x^2 f", ([3 * HALF + IMAG * X + 4 * X**2, 0, -1], 1)),
    ("-f'' + sin(pi) x f + (√2^2 - 2) f + (x - sqrt(2))(x + sqrt(2)) f + 2f", OSCILLATOR),
]

REFUSED = [
    ("-f'' + f^3 = E f", "linear"),
    ("-f'' + omega^2 x^2 f = E f", "omega"),
    ("-f'' + (x^2 f = E f", "parenthes"),
    ("", "empty"),
    ("x^2 f = E f", "derivative"),
    ("-f'' + x^999999999 f = E f", "limit"),
    ("-f'' + 9^9^9^9 x^2 f = E f", "limit"),
    ("-f'' + x^2/0 f = E f", "zero"),
    ("-f'' + 0,5 x^2 f = E f", "comma"),
    ("-f'' + V(x) f = 0", "V is not a known function"),
    ("-f'' + f f' = E f", "linear"),
    ("-f'' + 1/f = E f", "linear"),
    ("-f'' + sin(f) = E f", "linear"),
    ("-f'' + a f = E f", "a has no value"),
    ("-f'' + k f = z f", "k has no value"),
    ("-f'' + lambda x^4 f", "lambda has no value"),
    ("-f'' + g x^4 f", "g has no value"),
    ("-f'' + x^2 f = 0", "no eigenvalue"),
    ("-f'' + x^2 = E f", "must contain f"),
    ("-f'' = (E - E) f", "drops out"),
    ("f'' - f'' + f = E f", "derivative"),
    ("-f'' = Ex f", "ambiguous"),
    ("-f'' + g' = E f", "ambiguous"),
    ("-f''(x) = E f(t)", "ambiguous"),
    ("-f'' + y z f = E f", "ambiguous"),
    ("-f'' + 1/x(1-x) f = E f", "ambiguous"),
    ("-f'' + 1/2j x f = E f", "ambiguous"),
    ("-f'' + (2j + 1) j f = E f", "ambiguous"),
    ("-f'' + √2x f = E f", "ambiguous"),
    ("-f''(x+1) = E f", "argument"),
    ("-d/dx (1-x^2) df/dx = E f", "acts on"),
    ("-d^2f/dx = E f", "orders"),
    ("-f'' + 1 000 f = E f", "operator is missing"),
    ("-f'' + x^2) f = E f", "parenthes"),
    ("-f'' = E f = 0", "only one"),
    ("-f'' + f/(x - x) = E f", "zero"),
    ("-f'' + f/sin(pi) = E f", "zero"),
    ("-f'' + f/((sqrt(2) x)^2 - 2x^2) = E f", "zero"),
    ("-f'' + tan(pi/2) f = E f", "finite"),
    ("-f'' + log(0) f = E f", "finite"),
    ("-f'' + oo f = E f", "Infinity"),
    ("__import__('os').getcwd()", "character"),
]


def eigs(equation, **options):
    return read_problem(equation, "eigs", **options)


def refusal(call, *args, **options):
    with pytest.raises(EquationError) as caught:
        call(*args, **options)
    return str(caught.value)


def assert_reads_back(problem):
    again = Problem.from_record(json.loads(json.dumps(problem.to_record())))
    assert again == problem and again.banded == problem.banded, problem
    assert not problem.banded or again.at(30) == problem.at(30), problem
    assert problem.source_names or again.model == problem.model, problem


def assert_close(scalar, expected, digits):
    for part, true in (scalar.re[0], mpmath.re(expected)), (scalar.im[0], mpmath.im(expected)):
        assert abs(mpmath.mpf(int(part.p)) / int(part.q) - true) <= abs(true) * mpmath.mpf(10) ** -digits


class Known:
    "Looks like a solution."

    error = 0

    def __call__(self, x):
        return x

    def derivative(self):
        return self


@pytest.mark.parametrize(("text", "expected"), ACCEPTED)
def test_accepted(text, expected):
    problem = eigs(text)
    exact = problem.at(50)
    assert (exact.a, exact.b) == (Operator(expected[0]), Operator([expected[1]]))
    assert exact.rounded_to is None and exact is problem.at(500)
    assert exact.on_line and exact.conditions is None and not exact.forcing
    assert_reads_back(problem)


@pytest.mark.parametrize(("text", "words"), REFUSED)
def test_refused(text, words):
    message = refusal(eigs, text)
    assert words in message
    assert not text or set(message.splitlines()[-1]) == {" ", "^"}


def test_the_caret_is_under_the_fault_in_a_long_text():
    _, line, carets = refusal(
        eigs, "-f'' + " + "x f + " * 100 + "omega f +\n" + "f + " * 100 + "f"
    ).splitlines()
    assert line[carets.index("^") : len(carets)] == "omega" and len(line) < 110


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("-u'' - u/r = E u", "u r E"),
        ("-y'' + t^2 y = k y", "y t k"),
        ("-f'' = E f", "f x E"),
        ("-f'' = z f", "f x z"),
        ("-x'' = mu x", "x t mu"),
        ("-f'' + y^2 f = z f", "f y z"),
        ("-E'' + z^2 E", "E z lambda"),
        ("-I'' + t^2 I = ω0 I", "I t ω0"),
        ("f'''' - 2 f'' + f = 10000 i ((1 - x^2 - c)(f'' - f) + 2 f)", "f x c"),
    ],
)
def test_roles_of_names(text, names):
    problem = eigs(text)
    assert [problem.function, problem.variable, problem.eigenvalue] == names.split()
    assert_reads_back(problem)


def test_eigenvalue_may_multiply_derivatives():
    exact = eigs("f'''' - 2 f'' + f = 10000 i ((1 - x^2 - c)(f'' - f) + 2 f)").at(30)
    assert exact.b == Operator([1, 0, -1]) * (10000 * IMAG)


@pytest.mark.parametrize("digits", [5, 30, 700])
def test_irrational_coefficients(digits):
    with mpmath.workdps(3000):
        tiny = mpmath.mpf(10) ** -200
        assert_close(eigs("-f'' + pi^2 x^2 f = E f").at(digits).a[0].num[2], mpmath.pi**2, digits)
        assert_close(eigs("-f'' + 2 x^2 f = sqrt(2) E f").at(digits).b[0].num, mpmath.sqrt(2), digits)
        for text, value in [
            ("2^(1/3) - ln(2) i", mpmath.cbrt(2) - mpmath.log(2) * 1j),
            ("1 - cos(1e-200)", 1 - mpmath.cos(tiny)),
            ("1/(exp(1e-200) - 1)", 1 / mpmath.expm1(tiny)),
            ("tanh(1000) - 1", mpmath.tanh(1000) - 1),
            (
                "exp(pi sqrt(163)) - 640320^3 - 744",
                mpmath.exp(mpmath.pi * mpmath.sqrt(163)) - 640320**3 - 744,
            ),
            ("sin(1e50)", mpmath.sin(10**50)),
        ]:
            exact = eigs(f"-f'' + (x + {text})^2 f").at(digits)
            assert exact.rounded_to == digits
            assert_close(exact.a[0].num[1], 2 * value, digits)
            assert exact.a[0].num == (X + exact.a[0].num[1] * HALF) ** 2


def random_constant(rng, depth):
    "Text for a positive constant, and its value."
    if depth == 0:
        n = rng.randint(1, 30)
        return rng.choice(
            [("pi", +mpmath.pi), (f"({n}/7)", mpmath.mpf(n) / 7), (f"1e-{n}", mpmath.mpf(10) ** -n)]
        )
    (s, a), (t, b) = random_constant(rng, depth - 1), random_constant(rng, rng.randrange(depth))
    choices = [(f"({s} + {t})", a + b), (f"({s}*{t})", a * b), (f"({s}/{t})", a / b), (f"sqrt({s})", a**0.5)]
    choices += [(f"atan({s})", mpmath.atan(a)), (f"log(1 + {s})", mpmath.log1p(a))]
    return rng.choice([*choices, (f"({s} - sin({s}))", a - mpmath.sin(a))])


def test_random_constants_agree_with_mpmath():
    rng = random.Random(3)
    with mpmath.workdps(2000):
        for _ in range(150):
            (text, value), digits = random_constant(rng, 3), rng.choice([8, 40, 200])
            assert_close(read_number(text, digits), value, digits)


@pytest.mark.parametrize(
    ("denominator", "end", "multiplicity"),
    [
        ("pi - x", "pi", 1),
        ("(2 - x^2)^2", "sqrt(2)", 2),
        ("x - sqrt(2)/2", "1/sqrt(2)", 1),
        ("x^3 - 2", "2^(1/3)", 1),
    ],
)
def test_a_pole_stays_at_an_irrational_end(denominator, end, multiplicity):
    exact = eigs(f"-f'' + f/({denominator})", domain=(0, end), bc=[f"f({end}) = 0"]).at(40)
    assert not exact.a[0].den % (X - exact.right) ** multiplicity
    assert exact.conditions == (Condition(right=(Poly(1),)),) and exact.rounded_to == 40


@pytest.mark.parametrize(
    ("domain", "ends"),
    [
        ((0.1, "1/3"), (fmpq(1, 10), fmpq(1, 3))),
        (["-inf", Fraction(1, 2)], (None, HALF)),
        ((np.int64(0), "∞"), (0, None)),
        ((-sympy.oo, sympy.Rational(1, 2)), (None, HALF)),
        (np.array([-0.5, np.inf]), (-HALF, None)),
        ((-math.inf, mpmath.inf), (None, None)),
        (sympy.Interval(0, sympy.oo), (0, None)),
    ],
)
def test_domains(domain, ends):
    problem = eigs(BOX, domain=domain)
    assert (problem.at(30).left, problem.at(30).right) == ends
    assert_reads_back(problem)


@pytest.mark.parametrize(
    "domain",
    [(1, 0), (1, 1), ("oo", 0), ("oo", "oo"), (0, "-oo"), (0,), "01", 5, (0, 1j), (0, math.nan), (0, None)]
    + [(0, "x"), (0, True), ("sqrt(8)", "2 sqrt(2)"), {0, 1}, (0, "1,5"), (0, "")],
)
def test_bad_domains(domain):
    assert "domain" in refusal(eigs, BOX, domain=domain)


def test_conditions():
    def read(bc, kind="eigs", equation=BOX):
        problem = read_problem(equation, kind, ("-L", "L"), bc, {"L": 1})
        assert_reads_back(problem)
        return problem.at(30).conditions

    x, f = sympy.Symbol("x"), sympy.Function("f")
    assert read(None) is None and read([]) == ()
    assert read("5 f(-1) + 8 f'(-L) = 0") == (Condition(left=(5, 8)),)
    assert read(["f'[1] == 0"]) == read(sympy.Eq(f(x).diff(x).subs(x, 1), 0)) == (Condition(right=(0, 1)),)
    assert read(["f(-1) = f(1)"]) == (Condition((1,), (-1,)),)
    assert read("f(-1) = f(1) = 0") == read("f(-1)=0, f(1)=0") == (Condition((1,)), Condition((), (1,)))
    assert read("2f(1) - 1 = i", "solve", "f'' = f") == (Condition((), (2,), 1 + IMAG),)


@pytest.mark.parametrize(
    ("bc", "words"),
    [
        ("f(-oo) = 0", "outside"),
        ("f(-1) = 0", "outside"),
        ("f''(0) = 0", "order"),
        ("f(0) = 1", "homogeneous"),
        ("f(0)^2 = 0", "linear"),
        ("f = 0", "values at the ends"),
        ("f(0)' = 0", "derivative"),
        ("g(0) = 0", "g is not"),
        ("f(0) = f(0)", "nothing"),
        ("f(0)", "'='"),
        ("f'(0) = 0,5 f(0)", "comma"),
        ([0], "text"),
        (5, "list"),
    ],
)
def test_bad_conditions(bc, words):
    assert words in refusal(eigs, BOX, domain=(0, "oo"), bc=bc)


TENTHS = [
    0.1,
    "0.1",
    "1/10",
    Fraction(1, 10),
    Decimal("0.1"),
    np.float64(0.1),
    np.float32(0.1),
    np.array(0.1),
]
TENTHS += [
    sympy.Float(0.1),
    sympy.Float("0.1", 50),
    sympy.Rational(1, 10),
    0.1 + 0j,
    gmpy2.mpq(1, 10),
    fmpq(1, 10),
]
NUMBERS = [(tenth, Poly(fmpq(1, 10))) for tenth in TENTHS] + [
    (np.int8(-3), Poly(-3)),
    (0.1 - 2.5e-7j, Poly(fmpq(1, 10), fmpq(-25, 10**8))),
    (np.complex64(0.1j), Poly(0, fmpq(1, 10))),
    (mpmath.mpf(0.1), Poly(fmpq(*(0.1).as_integer_ratio()))),
    (mpmath.mpc(0, -0.75), Poly(0, fmpq(-3, 4))),
    (gmpy2.mpc(-0.5, 8), Poly(-HALF, 8)),
    (gmpy2.mpfr(0), Poly()),
    (1 - sympy.I / 2, Poly(1, -HALF)),
    (Poly(1, 2), Poly(1, 2)),
]


@pytest.mark.parametrize(("value", "expected"), NUMBERS)
def test_numbers(value, expected):
    assert read_number(value, 30) == expected
    problem = eigs("-f'' + g^2 f = E f", params={"g": value})
    assert problem.at(30).a[0] == expected**2
    assert_reads_back(problem)


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        np.True_,
        [1],
        "1 = 1",
        math.inf,
        math.nan,
        sympy.nan,
        Decimal("1e999999999"),
    ]
    + [mpmath.mpf("1e999999999"), mpmath.nan, gmpy2.inf(), Decimal("sNaN"), np.ones(2), "2'"],
)
def test_bad_numbers(value):
    refusal(read_number, value, 30)
    assert "parameter g" in refusal(eigs, "-f'' + g f = E f", params={"g": value})


def test_parameter_names():
    assert eigs("-f'' + ω² f = E f", params={"omega": 3}).at(30).a[0] == 9
    assert eigs("E I f'''' = λ f", params={"E": 2, sympy.Symbol("I"): 3}).at(30).a[4] == 6
    assert eigs("-f'' + l(l+1)/r^2 f = E f", params={"l": 2}).at(30).a[0] == Ratio(6, X**2)
    assert "not used" in refusal(eigs, BOX, params={"g": 1})
    assert "reserved" in refusal(eigs, BOX, params={"pi": 3})
    assert "twice" in refusal(eigs, "-f'' + ω f", params={"ω": 1, "omega": 2})
    assert "constant" in refusal(eigs, BOX, params={"f": 1})
    assert "dict" in refusal(eigs, BOX, params=[("g", 1)])


def test_forcing_and_sources():
    problem = read_problem(
        "f'' - f + h = 1/(1 + x^2) + x g(x) - 2g'", "solve", params={"g": Known(), "h": Known()}
    )
    exact = problem.at(30)
    assert (exact.a, exact.b, exact.forcing) == (Operator([-1, 0, 1]), Operator(), Ratio(1, 1 + X**2))
    assert exact.sources == (("g", Operator([X, -2])), ("h", Operator([-1])))
    assert problem.source_names == ("g", "h") and b"Known" not in pickle.dumps(problem)
    assert_reads_back(problem)
    assert not read_problem("f'' = g f", "solve", params={"g": Known()}).banded
    assert "must contain f" in refusal(eigs, "f'' = E f + g", params={"g": Known()})
    assert "omega has no value" in refusal(read_problem, "f'' + omega^2 f = 0", "solve")


def test_sympy_input():
    x, lam, g = sympy.symbols("x lambda g")
    f = sympy.Function("f")(x)
    flux = sympy.Derivative((1 - x**2) * f.diff(x), x)
    problem = eigs(sympy.Eq(-flux + 0.1 * g * f / x**2, lam * f), params={g: sympy.I})
    assert problem.at(30).a == Operator([Ratio(IMAG * fmpq(1, 10), X**2), 2 * X, X**2 - 1])
    assert problem.eigenvalue == "lambda"
    assert_reads_back(problem)
    for bad in (
        sympy.zeta(x),
        f,
        sympy.Symbol("1+x"),
        sympy.Symbol("pi"),
        sympy.Symbol("x", real=True),
    ):
        refusal(eigs, -f.diff(x, 2) + bad * f)
    assert "Eq" in refusal(eigs, f.diff(x, 2) == lam * f)


def test_text_needs_no_sympy():
    code = "import sys, bandode.syntax.equation as e; e.read_problem('diff(f, 2) + pi f', 'eigs')"
    code += "; print('sympy' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "False\n"
    )


def test_problem_is_immutable_and_pickles():
    problem = eigs("-f'' + g x f = E f", domain=(0, "pi"), bc="f'(0) = 0", params={"g": 1e-40})
    assert problem.describe() == "-f'' + g x f = E f on (0, pi) with f'(0) = 0 where g = 1e-40"
    assert (
        problem.latex(full=True)
        == r"-f'' + g\,x\,f = E\,f,\quad 0 < x < \pi,\quad f'\left(0\right) = 0,\quad g = 10^{-40}"
    )
    assert 41 <= problem.height < 60
    copy = pickle.loads(pickle.dumps(problem))
    assert copy == problem and hash(copy) == hash(problem) and copy.at(99) == problem.at(99)
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.kind = "solve"


def test_names_are_never_markup():
    assert (
        eigs("-input'' = def_a_b input").latex() == r"-\mathrm{input}'' = \mathrm{def}_{a\_b}\,\mathrm{input}"
    )


def test_damaged_records():
    record = eigs(BOX, domain=(0, 1)).to_record()
    for key in record:
        refusal(Problem.from_record, {k: v for k, v in record.items() if k != key})
        for junk in 1, "junk", [0, 1], [["a"]], {"g": 1}:
            refusal(Problem.from_record, record | {key: junk})
    refusal(Problem.from_record, [record])


def test_long_numbers_leave_the_interpreter_alone():
    limit, n = sys.get_int_max_str_digits(), 7**20000
    digits = str(gmpy2.mpz(n))
    problem = eigs(f"-f'' + 0.{digits} f + g x f = E f", domain=(0, n), params={"g": Fraction(1, n)})
    assert problem.at(30).a[0] == X * fmpq(1, n) + fmpq(n, 10 ** len(digits))
    assert problem.describe().count(digits) == problem.latex(full=True).count(digits) == 3
    assert_reads_back(problem)
    assert read_number(sympy.Integer(n), 30) == n and sys.get_int_max_str_digits() == limit


PAST_A_LIMIT = {
    "length": "1" * 600_000,
    "symbols": "1+" * 6000 + "1",
    "name": "a" * 100,
    "brackets": "(" * 1000 + "x" + ")" * 1000,
    "signs": "-" * 1000 + "x",
    "tower": "1^" * 1000 + "1",
    "degree": f"x^{MAX_DEGREE} x",
    "order": f"diff(x diff(f, {MAX_ORDER}))",
    "long order": "diff(f, " + "9" * 5000 + ")",
    "exponent": "1e999999999",
    "long exponent": "1e-" + "9" * 5000,
    "nested powers": "((9^99)^99)^99",
    "nested degrees": "((1+x)^99)^99",
    "product": "*".join(["9^99999"] * 500),
    "wide power": "(x + 1e90000)^200",
    "poles": "+".join(f"1/(x+{n})" for n in range(1000)),
    "fractions": "+".join(f"1/{10**200 + n}" for n in range(2000)),
    "repeats": "+".join(["1e199999"] * 2000),
    "exponentials": "exp(exp(exp(10)))",
    "irrational power": "pi^999999",
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_limits(name):
    assert "limit" in refusal(eigs, f"-f'' + ({PAST_A_LIMIT[name]}) f = E f")


def test_up_to_the_limits():
    assert eigs(f"diff(f, {MAX_ORDER}) + (1 + x)^{MAX_DEGREE} f").at(30).a[0] == (1 + X) ** MAX_DEGREE
    nested = eigs("f'' + " + "(1 + x*" * MAX_NESTING + "x" + ")^1" * MAX_NESTING + " f")
    assert nested.at(30).a[0].degree == MAX_NESTING + 1 and nested.latex()
    assert_reads_back(nested)


def test_checked_int():
    assert type(checked_int("n", np.int32(3), 1, 3)) is int
    for bad in True, np.True_, 2.0, "2", None, 0, 4, 10**5000:
        assert refusal(checked_int, "n", bad, 1, 3).startswith("n must")


WORDS = """f f' f'' f(x) u x t E λ k i I j 2j e pi oo d dx df d/dx /dx ^(2) diff( D[ .diff( Eq( sqrt( exp(
tan( 0 1 2 .5 1e3 1e-2 99 ² ⁻¹ ₀ ½ √ + - − * / ^ ** .^ = , ; ( ) [ ] { } (x) (1+x) ' " _ \\ < ж Ω"""
PIECES = WORDS.split() + [" "] * 12


def mutated(rng, text, pieces=PIECES):
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        cut = rng.randrange(len(text) + 1)
        piece = (
            rng.choice(pieces) if rng.random() < 0.95 else chr(rng.randrange(rng.choice([0x3000, 0x1F000])))
        )
        text = text[:cut] + rng.choice([piece, f" {piece} ", ""]) + text[cut + rng.choice([0, 0, 1, 2]) :]
    return text


def fuzz(seed, count):
    "Mutate good input; return how many of the mutants were still read."
    rng, accepted = random.Random(seed), 0
    for _ in range(count):
        text, options = mutated(rng, rng.choice(ACCEPTED)[0]), {}
        if rng.random() < 0.25:
            given = ["-f'' + g f = E f", "pi/2", "2f(0) + f'(pi/2) = 0", "1/3"]
            which = rng.randrange(4)
            given[which] = mutated(rng, given[which])
            text, options = given[0], {"domain": (0, given[1]), "bc": given[2], "params": {"g": given[3]}}
        try:
            problem = read_problem(text, rng.choice(["eigs", "eigs", "eigs", "solve"]), **options)
        except EquationError:
            continue
        assert_reads_back(problem)
        latex = problem.latex(full=True)
        assert latex.count("{") == latex.count("}") and not set(latex) & set("$%#&>")
        accepted += 1
    return accepted


def test_fuzz():
    assert fuzz(seed=1, count=2000) > 130


@pytest.mark.slow
def test_long_fuzz():
    assert fuzz(seed=2, count=60_000) > 4000


def random_term(rng, depth, linear):
    "The same random expression as text and in SymPy: linear in f, or a coefficient."
    x, f = sympy.Symbol("x"), sympy.Function("f")
    if depth == 0:
        n = rng.randint(1, 3)
        leaves = [("x", x), (f"{n}.5", n + sympy.S.Half), ("(2i)", 2 * sympy.I), (f"(x - {n})", x - n)]
        return rng.choice([("f", f(x)), ("f" + "'" * n, f(x).diff(x, n))] if linear else leaves)
    (s, a), (t, b) = random_term(rng, depth - 1, linear), random_term(rng, rng.randrange(depth), linear)
    u, c = random_term(rng, rng.randrange(depth), False)
    choices = [(f"({s} + {t})", a + b), (f"(-{s} - 3*{t})", -a - 3 * b), (f"({u}*{s})", c * a)]
    choices += [(f"({s}/({u} + 0.37) x)", a / (c + sympy.Rational(37, 100)) * x)]
    if linear:
        return rng.choice([*choices, (f"({s})'", a.diff(x)), (f"(d({s})/dx)", a.diff(x))])
    return rng.choice([*choices, (f"({s}^2)", a**2)])


def test_random_operators_agree_with_sympy():
    rng, x, f = random.Random(4), sympy.Symbol("x"), sympy.Function("f")
    for _ in range(40):
        text, expr = random_term(rng, 4, linear=True)
        problem = eigs(f"diff(f, 9) + {text}")
        a = problem.at(30).a
        assert eigs(f(x).diff(x, 9) + expr).at(30).a == a
        jet = {f(x).diff(x, m): 3**m for m in range(9)} | {x: sympy.Rational(2, 7)}
        value = sum((a[m](fmpq(2, 7)).num * 3**m for m in range(9)), Poly())
        real, imag = (
            fmpq(part.p, part.q) for part in sympy.expand_complex(expr.xreplace(jet)).as_real_imag()
        )
        assert value == Poly(real, imag), text
        assert_reads_back(problem)
