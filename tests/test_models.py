"""Problems beyond the band method: what their models say, and what is refused."""

import json
import math
import pickle
import random

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from test_parser import assert_reads_back, eigs, mutated, refusal
from test_typing import EQUATIONS, POTENTIALS

import bandode
from bandode.algebra.evaluation import OnBalls, OnDoubles
from bandode.algebra.expressions import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    at,
    call,
    collected,
    jet,
    nodes,
    partial,
    select,
    symbol,
)
from bandode.algebra.precision import balls
from bandode.errors import EquationError
from bandode.syntax.equation import Problem, read_problem

x, E = symbol("x"), symbol("E")
u = [jet("u", order) for order in range(5)]
STEP = ONE + select(x, 1, 0)


def terms(expr):
    return collected(expr, frozenset([x]))


def test_a_band_problem_has_a_model_too():
    problem = eigs("-(x u')' = E g u", domain=(0, "pi"), bc=["dirichlet", "neumann"], params={"g": 0.1})
    assert problem.banded and "model" not in vars(problem)
    assert terms(problem.model.equations[0]) == {u[2]: -x, u[1]: -ONE, E * u[0]: -ONE / 10}
    assert problem.model.domain == ((ZERO, PI),) and problem.model.conditions == (
        at("u", 0, 0),
        at("u", 1, PI),
    )


@pytest.mark.parametrize(
    ("equation", "options", "banded"),
    [
        ("-u'' + V u", {"params": {"V": "g x^4", "g": 2}}, True),
        ("-u'' + erf(1) gamma(1/3) x^2 u", {}, True),
        ("-u''", {"domain": (0, "L"), "bc": "periodic", "params": {"L": "2 a", "a": "pi"}}, True),
        ("-u''", {"domain": (0, np.pi), "bc": "u(0) = u'(pi) = 0"}, True),
        ("-u'' + g x^2 u", {"params": {"g": "max(1, cbrt(2))"}}, False),
        ("-u'' + x^1.5 u", {"domain": (0, 1)}, False),
        ("-u'' = k^2 u", {"domain": (0, 1)}, False),
        ("-u''", {"domain": (0, 1), "bc": "u'(1) = lambda u(1)"}, False),
        ("-u''", {"domain": (0, 1), "bc": "u(1/2) = 0"}, False),
        ("-u''", {"domain": (0, "oo"), "bc": "u(oo) = 0"}, False),
        ("-u''", {"bc": "outgoing"}, False),
        ("-u''", {"domain": (0, 1), "bc": "u'(1) = k (u(0) + u(1))", "params": {"k": "sqrt(E)"}}, False),
        ("-u''", {"domain": (0, 1), "bc": "none"}, False),
    ],
)
def test_banded_says_whether_there_is_an_exact_problem(equation, options, banded):
    problem = eigs(equation, **options)
    assert problem.banded == banded and problem.height > 0
    assert problem.at(40).order == 2 if banded else "band method" in refusal(problem.at, 40)
    assert_reads_back(problem)


def test_points_and_words():
    model = read_problem("u''' + u u''", "bvp", (0, "oo"), ["u'(oo) = 1", "clamped"]).model
    assert model.conditions == (at("u", 0, 0), at("u", 1, 0), at("u", 1, INFINITY) - 1)
    model = eigs("-u'' + e^x u", domain=("-1/3", np.pi), bc="u(-0.3333333333333333) = u(pi)").model
    assert model.conditions == (at("u", 0, model.domain[0][0]) - at("u", 0, model.domain[0][1]),)
    assert eigs("-u''", bc="dirichlet").model.conditions is None
    assert eigs("-u''", domain=(0, 1), bc="none").model.conditions == ()
    assert eigs("-u''", domain=(0, "oo"), bc=["u'(0) = 0", "outgoing"]).model.words == ((None, "outgoing"),)
    plane = eigs("u_xx + u_yy", domain={"y": (0, 1)}, bc={"y": ("neumann", "dirichlet")})
    assert plane.model.domain == ((None, None), (ZERO, ONE))
    assert plane.model.words == ((None, None), ("neumann", "dirichlet"))
    assert_reads_back(plane)


@pytest.mark.parametrize(
    ("equations", "kind", "names"),
    [
        (["G' = G/r + (1 + E) F", "F' = (1 - E) G"], "eigs", "G F r E"),
        (["s u = u'' - p'", "s v = v'' - i p", "u' + i v = 0"], "eigs", "u p v x s"),
        (["c u = u'' + q", "0 = q - y u"], "eigs", "u q y c"),
        (["x' = 10(y - x)", "y' = x(28 - z) - y", "z' = xy - z"], "bvp", "x y z t"),
        (["u' = u(1 - v)", "v' = v(u - 1)"], "bvp", "u v x"),
        (["u'' = w", "w^3 = t + u"], "bvp", "u w t"),
        (["-(x u)'' = E v", "-(x v)'' = E u"], "eigs", "u v x E"),
        ("u'' + sin u = 0", "bvp", "u x"),
        ("-u'' + sech(x) u = k^2 u", "scatter", "u x k"),
    ],
)
def test_roles(equations, kind, names):
    problem = read_problem(equations, kind)
    assert [*problem.functions, *problem.variables, *problem.constants] == names.split()
    assert_reads_back(problem)


def test_unknown_constants_and_guesses():
    problem = read_problem("-u'' + g |u|^2 u = μ u", "bvp", None, "integral(u^2) = 1", {"g": 2}, ["mu"])
    assert terms(problem.model.equations[0]) == {u[2]: -ONE, u[0] ** 3: 2 * ONE, symbol("μ") * u[0]: -ONE}
    assert (
        problem.expression("g e^-x") == 2 * call("exp", -x) and problem.expression("x u'^2") == x * u[1] ** 2
    )
    assert OnDoubles({x: 2.0})(problem.expression(math.cos)) == pytest.approx(math.cos(2))
    assert "the guess" in refusal(problem.expression, "y", "the guess")
    assert_reads_back(problem)


@pytest.mark.parametrize(
    ("text", "equation", "fluxes"),
    [
        ("(p u')'", STEP * u[2], [STEP * u[1]]),
        ("(p u'')'' + u''", STEP * u[4] + u[2], [STEP * u[2], STEP * u[3]]),
        ("(p (p u')')'' ", STEP**2 * u[4], [STEP * u[1], STEP**2 * u[2], STEP**2 * u[3]]),
        ("(u' + p u)'", u[2] + STEP * u[1], [u[1] + STEP * u[0]]),
        ("u'' + (p u)'", u[2] + STEP * u[1] + call("dirac", x) * u[0], []),
        ("u'' + p' u", u[2] + call("dirac", x) * u[0], []),
        ("u'' + (p - 1) (|x|)'' u", None, None),
        ("(p u')' + u''", None, None),
        ("(p u')' + (x p u')'", None, None),
        ("p u'' + p' u'", None, None),
        ("u'' + p'' u", None, None),
        ("u'' + (p (x >= 0) u)'", None, None),
        ("u'' + (p dirac(x) u)'", None, None),
    ],
)
def test_derivatives_across_a_step(text, equation, fluxes):
    arguments = text + " = 1", "solve", None, None, {"p": "1 + (x > 0)"}
    if equation is None:
        assert "step" in refusal(read_problem, *arguments)
        return
    model = read_problem(*arguments).model
    assert terms(model.equations[0]) == terms(equation - 1)
    assert list(map(terms, model.fluxes)) == list(map(terms, fluxes))


def gaussian(z):
    return mpmath.exp(-(z**2))


@pytest.mark.parametrize(
    ("function", "digits"),
    [
        (gaussian, None),
        (lambda z: math.exp(-(z**2)), 15),
        (lambda z: np.exp(-(z**2)), 15),
        (lambda z: mpmath.mpf(math.exp(-z)) * mpmath.exp(z - z**2), 15),
        (lambda z: mpmath.mpf(float(np.float32(gaussian(z)))), 7),
    ],
)
def test_a_callable_gives_honest_balls(function, digits):
    problem = eigs("-u'' + V(2x) u", params={"V": function})
    assert problem.accuracy is None if digits is None else digits - 2 <= problem.accuracy <= digits
    for text in "V(x)", "V'(x)", "V''(x/2)":
        true = eigs("-u'' + V u", params={"V": "exp(-x^2)"}).expression(text)
        for point in 0, 1e-30, 0.37, -2.5:
            with balls(300):
                got, want = (OnBalls({x: arb(point)})(tree) for tree in (problem.expression(text), true))
                assert got.overlaps(want) and got.rad() < {None: 1e-85, 15: 1e-4, 7: 1}[digits]
    assert mpmath.mp.prec == 53


def test_a_callable_of_several_arguments():
    problem = read_problem("u'' = F(x, u, u')", "bvp", params={"F": lambda a, b, c: a * b**2 * c**3})
    slope = partial(partial(problem.model.equations[0], u[0]), u[1])
    with balls(150):
        assert abs(OnBalls({x: arb(2), u[0]: arb(3), u[1]: arb(5)})(slope) + 900) < 1e-35


def test_a_callable_in_records_and_pickles():
    problem = eigs("-u'' + V(x) u", params={"V": gaussian})
    loaded = Problem.from_record(json.loads(json.dumps(problem.to_record())))
    assert loaded == problem and "name of the function V" in refusal(
        OnDoubles({x: 1.0}), loaded.expression("V")
    )
    assert OnDoubles({x: 1.0})(pickle.loads(pickle.dumps(problem)).expression("V")) == pytest.approx(
        1 / math.e
    )
    assert pickle.loads(pickle.dumps(eigs("-u'' + V(x) u", params={"V": lambda z: z}))) == problem


def test_an_earlier_solution_as_a_coefficient():
    cube = bandode.solve("f'' = 6x", 40, domain=(0, 2), bc="f(0) = f'(0) = 0").particular
    problem = eigs("-u'' + V u", domain=(0, 1), params={"V": cube})
    with balls(200):
        slope = OnBalls({x: arb(1) / 3})(problem.expression("V'(2x)"))
        assert slope.overlaps(arb(4) / 3) and slope.rad() < 1e-35 and problem.accuracy >= 40


def random_expression(rng, depth):
    "The same random function of x and u as text and in SymPy."
    z, f = sympy.Symbol("x"), sympy.Function("u")
    if depth == 0:
        return rng.choice(
            [("x", z), ("u", f(z)), ("u'", f(z).diff(z)), ("pi", sympy.pi), ("0.7", sympy.S("7/10"))]
        )
    (s, a), (t, b) = random_expression(rng, depth - 1), random_expression(rng, rng.randrange(depth))
    name = rng.choice(["exp", "sin", "tanh", "atan", "erf", "airyai", "asinh", "sech"])
    choices = [(f"({s} - {t})", a - b), (f"({s}*{t})", a * b), (f"({s}/(2 + {t}^2))", a / (2 + b**2))]
    choices += [(f"(1 + {s}^2)^({t})", (1 + a**2) ** b), (f"({s})'", a.diff(z))]
    text, expr = rng.choice([*choices, *[(f"{name}({s})", getattr(sympy, name)(a))] * 3])
    return f"({text})", expr


def test_random_expressions_agree_with_sympy():
    rng, z, f = random.Random(5), sympy.Symbol("x"), sympy.Function("u")
    problem = read_problem("u'' = u^2", "bvp")
    ours = {x: 0.3} | {jet("u", m): 0.9 - m / 4 for m in range(6)}
    theirs = {z: 0.3} | {f(z).diff(z, m): 0.9 - m / 4 for m in range(6)}
    for text, expr in (random_expression(rng, 3) for _ in range(40)):
        found = OnDoubles(ours)(problem.expression(text))
        assert found == pytest.approx(float(expr.xreplace(theirs)), rel=1e-11), text


def test_sympy_expressions():
    z, f = sympy.Symbol("x"), sympy.Function("u")
    pieces = sympy.Piecewise((z, z < 0), (2, sympy.Or(z < 1, z > 2)), (3, True))
    points = np.array([-0.7, 0.4, 1.6, 2.2])
    for v in pieces, sympy.Max(z, 1) * sympy.Heaviside(z), sympy.besselj(2, z) * sympy.erf(z) + 2**z, abs(z):
        for problem in eigs(-f(z).diff(z, 2) + v * f(z)), eigs("-u'' + V(x) u", params={"V": v}):
            found = OnDoubles({x: points})(terms(problem.model.equations[0])[u[0]])
            assert np.allclose(found, [float(v.subs(z, point)) for point in points], rtol=1e-13)
            assert_reads_back(problem)


@pytest.mark.parametrize(
    ("equation", "options", "words"),
    [
        ("-u'' + e^x u^3", {}, "solve_bvp"),
        ("-u''", {"domain": (0, 1), "bc": "integral(u^2) = 0"}, "solve_bvp"),
        ("-u'' + e^x = E u", {}, "must contain u"),
        ("-u'' + g e^x u", {}, "g has no value"),
        ("-u'' + e^x u/sin(pi)", {}, "zero"),
        ("-u'' + (e^x + gamma(0)) u", {}, "finite"),
        ("-u'' + abs(log(x)) u", {}, "real"),
        ("-u'' = abs(E) u", {}, "eigenvalue"),
        ("-u'' + besselj(x, 1) u", {}, "constant"),
        ("-u'' + besselj(x) u", {}, "2 arguments"),
        ("-u'' + dirac(x)^2 u", {}, "factor"),
        ("-u'' + dirac(x - 1) u'", {}, "jumps"),
        ("-u'' + integral(u)", {}, "condition"),
        ("-u''", {"bc": "periodic"}, "finite ends"),
        ("-u''", {"domain": (0, 1), "bc": ["periodic", "neumann"]}, "both ends"),
        ("-u''", {"domain": (0, 1), "bc": "dirichelt"}, "dirichlet"),
        ("-u'' + V u", {"params": {"V": "x W", "W": "V"}}, "itself"),
        ("-u'' + V(x) u", {"params": {"V": lambda z: [].pop()}}, "IndexError"),
        ("-u'' + V(x) u", {"params": {"V": lambda: 1}}, "TypeError"),
        ("-u'' + V(x) u", {"params": {"V": str}}, "must return a number"),
        ("-u'' + V(x) u", {"params": {"V": lambda z: math.nan}}, "no finite value"),
        ("u_xx + u_yy", {"domain": (0, 1)}, "dict"),
        ("u_xx + u_yy", {"bc": "u(0, y) = 0"}, "word"),
        (["u' = v", "v' = E u"], {"domain": (0, 1), "bc": "dirichlet"}, "which function"),
        (["u' = v'' + E w'", "v' = E u"], {}, "one equation for each"),
    ],
)
def test_refusals(equation, options, words):
    assert words in refusal(eigs, equation, **options)


PAST_A_LIMIT = {
    "exponent": "sin(x)^999999999",
    "nested exponents": "((sin(x)^999)^999)^999",
    "constant": "e^x exp(exp(exp(10)))",
    "numbers": "e^x*" + "*".join(["9^30000"] * 500),
    "derivatives": "D^24 (" + "sin(x + " * 20 + "x" + ")" * 20 + " u)",
    "product rule": "D(" + " ".join(f"sin(x + {n})" for n in range(900)) + " u)",
    "operators": "((D + x)^9 + D)^9",
    "laplacians": "∇²" * 30,
    "fractions": r"\frac{1}{" * 200 + "x" + "}" * 200,
    "roots": r"\sqrt" * 3000,
    "bare calls": "sin x^" * 200 + "2",
    "bessel": "e^x besselj(1e9, 1e9)",
    "minima": "min(" + ", ".join(f"x + {n}" for n in range(2000)) + ")",
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_limits(name):
    assert "limit" in refusal(eigs, f"D^2 u + {PAST_A_LIMIT[name]}" + " u" * (PAST_A_LIMIT[name][0] != "D"))


def test_shared_parts_are_compared_once():
    moduli = "|" * 40 + "x" + " - 1|" * 40
    assert terms(eigs(f"-u'' + ({moduli} - {moduli}) u").model.equations[0]).keys() == {u[2], E * u[0]}


def test_formulas_cannot_double_without_end():
    params = {f"V{n}": f"V{n + 1} + sin(V{n + 1})" for n in range(50)} | {"V50": "x"}
    assert "limit" in refusal(eigs, "-u'' + V0 u", params=params)


WORDS = r"""\frac{ } { \left( \right) \psi \sin ^{ _{ _x \, $ \\ & | < >= , ; D ∇² Δ ∂_y u v V(x) V' y E a
e^ np. erf( min( dirac( δ( integral( Piecewise( (x>0) sin² ± d/dx ' ( ) = periodic outgoing oo 0 2 - /
\int \over \[Psi]"""
SEEDS = [typed for typed, _ in EQUATIONS] + [f"-u'' + {typed} u = E u" for typed, _ in POTENTIALS]


def fuzz(seed, count):
    "Mutate input from the whole grammar; return how many of the mutants were still read."
    rng, accepted = random.Random(seed), 0
    for _ in range(count):
        given = [rng.choice(SEEDS), "a x^2 (x > 1)", "u'(0) = a u(1), integral(x u) = 0"]
        which = rng.choice([0, 0, 0, 1, 2])
        given[0] = rng.choice(["-(V u')' + V(2x) u = E u", "u' = V v; v' = E u"]) if which else given[0]
        given[which] = mutated(rng, given[which], WORDS.split())
        options = {"domain": (0, 1), "bc": given[2], "params": {"V": given[1], "a": 2}} if which else {}
        kind = rng.choice(["eigs", "eigs", "scatter", "bvp"])
        try:
            problem = read_problem(given[0], kind, unknowns=["E"] * (kind == "bvp"), **options)
        except EquationError:
            continue
        assert_reads_back(problem)
        latex = problem.latex(full=True)
        assert latex.count("{") == latex.count("}") and not set(latex) & set("$%#&>")
        assert all(node.value in (*problem.variables, *problem.constants) for node in symbols(problem))
        accepted += 1
    return accepted


def symbols(problem):
    return [node for node in nodes(*problem.model.equations) if node.op == "symbol"]


def test_fuzz():
    assert fuzz(seed=1, count=1000) > 70


@pytest.mark.slow
def test_long_fuzz():
    assert fuzz(seed=2, count=40_000) > 3000
