"""Equations as people first type or paste them mean the same as their plain forms, or are refused."""

import re

import numpy as np
import pytest
import sympy
from test_parser import assert_reads_back, refusal

from bandode.algebra.evaluation import OnDoubles
from bandode.algebra.expressions import jet, nodes, symbol
from bandode.syntax.equation import read_problem

PARAMS = {"hbar": 2, "m": 3, "omega": 5, "a": 7, "k": 11, "l": 2, "V0": 13, "V": "x^4 + x"}
OSCILLATOR = "-u'' + x^2 u = E u"

POTENTIALS = [
    ("sech^2(x)", "sech(x)^2"),
    ("sech²x", "sech(x)^2"),
    ("sech^2 x", "sech(x)^2"),
    ("sech**2(2x)", "sech(2 x)^2"),
    ("1/cosh^2(x)", "sech(x)^2"),
    ("cosh^-2(x)", "sech(x)^2"),
    ("2 cos 2x", "2 cos(2 x)"),
    ("cos2x", "cos(2 x)"),
    ("cos 2 pi x", "cos(2 pi x)"),
    ("sin x cos x", "sin(2 x)/2"),
    ("sinx", "sin(x)"),
    ("cos x/sin x", "cot(x)"),
    ("sin kx", "sin(11 x)"),
    ("ln x", "log(x)"),
    ("sin x^2", "sin(x^2)"),
    ("|x|", "abs(x)"),
    ("2|x - 1|^3", "2 abs(x - 1)^3"),
    ("||x| - 1| |x|", "abs(abs(x) - 1) abs(x)"),
    ("e^{-x^2}", "exp(-x^2)"),
    ("e^-x", "exp(-x)"),
    ("e^-x/x", "exp(-x)/x"),
    ("e**(-a*x)", "exp(-7 x)"),
    ("e^{-ax}", "exp(-7 x)"),
    ("xe^{-x}", "x exp(-x)"),
    ("E^(-x^2)", "exp(-x^2)"),
    ("(1 - e^{-a(x-1)})^2", "(1 - exp(7 - 7 x))^2"),
    ("V0e^(-|x|)", "13 exp(-abs(x))"),
    ("np.exp(-x**2) + mp.pi + math.sin(x)", "exp(-x^2) + pi + sin(x)"),
    ("np.e**x + sympy.Rational(1, 3)", "exp(x) + 1/3"),
    ("np.where(np.abs(x) < 1, -5, x)", "x - (5 + x) (abs(x) < 1)"),
    ("np.power(x, 3) + np.maximum(x, 1)", "x^3 + max(1, x)"),
    ("np.heaviside(x - 1, 0.5)", "(x > 1)"),
    ("scipy.special.jv(0, x)", "besselj(0, x)"),
    ("J_0(x) + K1(2x)", "besselj(0, x) + besselk(1, 2 x)"),
    ("BesselJ[1/2, x]", "sqrt(2/(pi x)) sin(x)"),
    ("Gamma[x + 1]/gamma(x)", "x"),
    ("Ai(x) + Erf[x] + erfc(x)", "airyai(x) + 1"),
    ("UnitStep[x - 1] Sign[x - 2]", "2 (x > 2) - (x > 1)"),
    ("θ(x - 1)", "(x ≥ 1)"),
    ("((x > 0.5) & (x < 2))", "(0.5 < x < 2)"),
    ("Piecewise((x, x < 1), (2, x <= 2), (3, True))", "x (x < 1) + 2 (x > 1) + (x > 2)"),
    ("Piecewise[{{x, x < 1}, {2, x < 2 && x > 0}}, 3]", "x (x < 1) + 2 (x > 1) + (x > 2)"),
    ("If[x < 1, x, 1]", "min(x, 1)"),
    ("cbrt(-x) + log10(x) + sinc(x)", "-x^(1/3) + ln(x)/ln(10) + sin(x)/x"),
    ("abs(x + i)", "sqrt(x^2 + 1)"),
    ("ax^2 + ix", "7 x^2 + i x"),
    ("V(2x) + V'(x)", "16 x^4 + 2 x + 4 x^3 + 1"),
    ("V'(2x) + dV/dx", "36 x^3 + 2"),
    ("V(|x - 1|)", "(x - 1)^4 + abs(x - 1)"),
    (r"\exp\left(-\frac{x^2}{2}\right)", "exp(-x^2/2)"),
    (r"V_0\,\mathrm{e}^{-x/a}", "13 exp(-x/7)"),
    (r"V_{0} \operatorname{sech}^{2}(ax)", "13 sech(7 x)^2"),
    (r"\frac{\ell(\ell+1)}{x^2}", "6/x^2"),
    (r"\frac12 m\omega^2x^2", "75 x^2/2"),
    (r"\sqrt{1+x^2} \cdot \sqrt[3]{x}", "sqrt(1 + x^2) x^(1/3)"),
    (r"\left| x - 1 \right|^{3/2}", "abs(x - 1)^1.5"),
    (r"\sin^2 x + \cos 2\pi x", "sin(x)^2 + cos(2 pi x)"),
    (r"{1 \over 1 + x}", "1/(1 + x)"),
    (r"\Theta(1 - x)", "(x < 1)"),
    (r"\begin{cases} -V_0, & |x| \le 1 \\ x & \text{otherwise} \end{cases}", "x - (13 + x) (x < 1)"),
]

EQUATIONS = [
    ("-u'' + x^2 u = Eu", OSCILLATOR),
    ("-f''(z)+z^2f(z)=Ef(z)", OSCILLATOR),
    ("-y''+x^2y=λy", OSCILLATOR),
    ("-u'' + xxu = E_nu", OSCILLATOR),
    ("-D^2 + x^2", OSCILLATOR),
    ("-D^2 u + x^2 u = E u", OSCILLATOR),
    ("-d^2/dx^2 + x^2 = E", OSCILLATOR),
    ("(-d^2/dx^2 + x^2) psi = E psi", OSCILLATOR),
    ("[-(d/dx)^2 + x^2 - E] ψ(x) = 0", OSCILLATOR),
    ("(x - D)(x + D) u + u = E u", OSCILLATOR),
    ("-u_xx + x^2 u = E u", OSCILLATOR),
    ("-∂_x^2 u + x^2 u = E u", OSCILLATOR),
    ("-∇²ψ + x²ψ = Eψ", OSCILLATOR),
    ("-diff(u(x), x$2) + x^2*u(x) = E*u(x)", OSCILLATOR),
    (r"-\[Psi]''[x] + x^2 \[Psi][x] == \[Lambda] \[Psi][x]", OSCILLATOR),
    (r"-Derivative[2][\[Psi]][x] + x^2*\[Psi][x] == Subscript[E, 0] \[Psi][x]", OSCILLATOR),
    (r"$$-\psi^{\prime\prime}(x) + x^{2}\psi(x) = E_{n}\,\psi(x).$$", OSCILLATOR),
    (r"\begin{equation} -\ddot{y} + t^2 y &= \varepsilon y, \label{eq:one} \end{equation}", OSCILLATOR),
    (r"\left[-\frac{{\rm d}^2}{{\rm d}x^2} + x^2\right]\psi_n(x) = E_n\psi_n(x)", OSCILLATOR),
    (r"\left(-\partial^2_x + x^2\right)\Psi = E \Psi", OSCILLATOR),
    (r"-\frac{d^2\varphi}{d\xi^2} + \xi^2\varphi = \lambda\varphi", OSCILLATOR),
    (r"-\frac{\partial^2 u}{\partial x^2} + x^2 u = Eu", OSCILLATOR),
    ("-u'' + 2 cos 2x u - sech^2 x u' = E u", "-u'' + 2 cos(2 x) u - sech(x)^2 u' = E u"),
    (r"-\psi'' + \sin^2\theta\psi = E\psi", "-u'' + sin(x)^2 u = E u"),
    (r"-\dv[2]{\tilde\psi}{x} + x^2\tilde{\psi} = E\tilde\psi", OSCILLATOR),
    ("-ẍ + t^2 x = E x", OSCILLATOR),
    ("-u'' + k(x) u = E u", "-u'' + 11 u = E u"),
    ("{u'[x] == v[x], v'[x] == -E u[x]}", "u' = v; v' = -E u"),
    ("(V - c)(D^2 - k^2)φ - V''φ = 0", "(x^4 + x - E)(u'' - 121 u) - 12 x^2 u = 0"),
    ("-u_rr - u_θθ/r^2 = E u", "-u_xx - u_yy/x^2"),
    ("-D^2/2 + x^2/2", "-u''/2 + x^2 u/2"),
    ("xy'' + (1-x)y' + ny = 0", "x u'' + (1 - x) u' + E u = 0"),
    ("(1-x^2)y'' - 2xy' + λy = 0", "(1 - x^2) u'' - 2 x u' + E u = 0"),
    ("x^2y''+xy'+(λx^2-1)y=0", "x^2 u'' + x u' + (E x^2 - 1) u = 0"),
    ("(D^2 - k^2)^2 w = -R w", "u'''' - 242 u'' + 14641 u = -E u"),
    ("(-i d/dx - x)^2 u = E u", "-u'' + 2i x u' + (i + x^2) u = E u"),
    ("-1/r d/dr r d/dr u = E u", "-u'' - u'/x = E u"),
    ("-(1/r^2) d/dr r^2 du/dr = E u", "-u'' - 2 u'/x = E u"),
    ("(-d/dx (1 - x^2) d/dx + 1) u = E u", "-((1 - x^2) u')' + u = E u"),
    ("-u'' + 2δ(x - 1) u = E u", "-u'' + 2 dirac(x - 1) u = E u"),
    (r"-\frac{\hbar^2}{2m}\frac{d^2\psi}{dx^2} + V(x)\psi = E\psi", "-2 u''/3 + (x^4 + x) u = E u"),
    (r"\psi'' + \frac{2m}{\hbar^2}\left(E - V(x)\right)\psi = 0", "u'' + 1.5 (E - x^4 - x) u = 0"),
    (r"\psi'' + \frac{2mE}{\hbar^2}\psi = 0", "u'' + 1.5 E u = 0"),
    (r"y^{(4)} = \mu^4 y", "u'''' = E^4 u"),
    (r"\frac{d^2\Psi}{dr_*^2} + \left(\sigma^2 - e^{r_*}\right)\Psi = 0", "u'' + (E^2 - exp(x)) u = 0"),
    (
        r"-\frac{1}{\sin\theta}\frac{d}{d\theta}\left(\sin\theta\frac{d\Theta}{d\theta}\right) = E\Theta",
        "-u'' - cot(x) u' = E u",
    ),
    (r"-\frac{1}{r}\frac{d}{dr}\left(r\frac{d}{dr}\right)R = \kappa^2 R", "-u'' - u'/x = E^2 u"),
    ("-Δu + x^2 y^2 u = E u", "-u_xx - u_yy + x^2 y^2 u"),
    (r"\left(-\nabla^2 + x^2 y^2\right)\psi(x,y) = E\psi(x,y)", "-u_xx - u_yy + x^2 y^2 u"),
    ("-Laplacian[u[x, y], x, y] + x y u[x, y]", "-u_xx - u_yy + x y u"),
    ("∂²u/∂x² + ∂²u/∂x∂y + ∂²u/∂y² = λu", "u_xx + u_xy + u_yy"),
    ("-u_xx(x,y) - u_{yy}(x,y) + xy u(x,y) = E u(x,y)", "-u_xx - u_yy + x y u"),
    ("(-(∂_x - i y)^2 - ∂_y^2) u = E u", "-u_xx + 2i y u_x + y^2 u - u_yy"),
    ("-diff(u, q1, 2) - diff(u, q2, 2) + q1 u", "-u_xx - u_yy + x u"),
    ("-u_xx - u_yy + (V(x) + V(y)) u", "-u_xx - u_yy + (x^4 + x + y^4 + y) u"),
    (r"F' &= G \\ G' &= -E F", "u' = v; v' = -E u"),
]

DOUBTFUL = [
    "-u'' + sin x/2 u = E u",
    "-u'' + sin x/x u = E u",
    "-u'' + sin^-1(x) u = E u",
    "-u'' + sqrt 2x u = E u",
    "-u'' + log a x u = E u",
    "-u'' + cos 2(x - 1) u = E u",
    "-u'' + e^-ax u = E u",
    "-u'' + e^-2x u = E u",
    "-u'' + e^-x^2/2 u = E u",
    "-u'' - e^2/r u = E u",
    "-u'' + 1/ax u = E u",
    "-u'' + xu = Ex u",
    "x^2y''+xy'+(Ex^2-1)y=0",
    "-u'' + D u' = E u",
    "-u'' + D (1 - e^-x)^2 u = E u",
    "-u'' + Δ tanh(x) u = E u",
    "-u'' + k_x x u = E u",
    "-u'' + mass x^2 u = E u",
    "-u'' + ((x < 0) | (x > 1) | (x > 2)) u = E u",
    "-u'' + |x u = E u",
    "-u'' + d/dx (x^2) u = E u",
    "-d/dx(V) d/dx(u) = E u",
    "(D^2/x + 1) u = E u",
    "-d^2/dx^2 + x^2 u = E u",
    "(1 - D^2)^0.5 u = E u",
    r"-\hbar^2/2 m u'' = E u",
    r"-u'' + \frac{x}{2 u = E u",
    r"-u'' + \input{x} u = E u",
    "-u_xx - u_yy - u_zz = E u",
    "-∇²u - u/r = E u",
    "-laplacian(u) + x y z u = E u",
    "-u'' - diff(u, x, y) = E u",
]


def read(text):
    "The problem, with those of the parameters that its text uses."
    plain = text.replace("_", "").replace("{0}", "0").replace("ell", "l")
    marks = {
        "hbar": "hbar",
        "m": "2m|m.omega|2 m ",
        "omega": "omega",
        "k": r"\bk[x^(]",
        "l": r"l\(.l",
        "V0": "V0",
    }
    marks |= {"a": r"\ba[x(*]|[/ ]a\b", "V": r"V[('/)]"}
    params = {name: PARAMS[name] for name, mark in marks.items() if re.search(mark, plain)}
    return read_problem(text, "eigs", params=params)


def values(problem):
    "The equations at some points, with values for the jets that do not depend on their names."
    model, points = problem.model, np.array([0.3, 0.8, 1.4, 2.9])
    known = {symbol(name): points**power for power, name in enumerate(model.variables, 1)}
    known[model.eigenvalue] = 1.7
    for node in nodes(*model.equations):
        if node.op == "jet":
            known[node] = np.exp(np.dot(node.value[1], [0.3, 0.7][: len(node.value[1])]))
            known[node] += model.functions.index(node.value[0])
    return np.array([OnDoubles(known)(equation) + 0 * points for equation in model.equations])


@pytest.mark.parametrize(
    ("typed", "plain"), EQUATIONS + [tuple(f"-u'' + ({v}) u = E u" for v in pair) for pair in POTENTIALS]
)
def test_first_typings(typed, plain):
    problem = read(typed)
    assert np.allclose(values(problem), values(read(plain)), rtol=1e-12)
    assert_reads_back(problem)


@pytest.mark.parametrize("text", DOUBTFUL)
def test_doubtful_typings_are_refused(text):
    assert "not used" not in refusal(read, text)


def test_operators_as_parameters():
    problem = read_problem(
        "Hψ = Eψ", "eigs", params={"H": "p^2/m + V(x)", "p": "-i d/dx", "m": 2, "V(x)": "x^2"}
    )
    assert problem.at(30).a == read_problem("-u''/2 + x^2 u", "eigs").at(30).a
    assert_reads_back(problem)


def test_latex_in_a_string_that_is_not_raw():
    assert 'r"..."' in refusal(read, "-\frac{1}{2} u'' = E u")


def test_a_plain_reading_comes_first():
    assert read_problem("-u'' = delta(1 + x^2) u", "eigs").eigenvalue == "delta"
    assert read_problem("-u'' + D u' = u_x u", "eigs", params={"D": 2}).eigenvalue == "u_x"
    assert read_problem("-u'' + gamma(1 + x) u = E u", "eigs", params={"gamma": 2}).banded
    assert read_problem("Ai''(x) = x Ai(x)", "solve").function == "Ai"
    assert read_problem("-u'' + e^x u = E u", "eigs", params={"e": 1}).model.equations[0].unknowns == {
        symbol("E"),
        jet("u", 0),
        jet("u", 2),
    }


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("u(±1) = 0", ["u(-1) = 0", "u(1) = 0"]),
        ("u(x -> 1) -> 0", "u(1) = 0"),
        ([r"u(\pm 1) = 0"], "dirichlet"),
        ("Dirichlet, Neumann", ["u(-1) = 0", "u'(1) = 0"]),
        (["u(x=-1) = 0", "u_x(1) = 0"], ["dirichlet", "neumann"]),
        (["u'(1) = 2", "dirichlet"], ["u(-1) = 0", "u'(1) = 2"]),
        ("antiperiodic", ["u(-1) = -u(1)", "u'(-1) = -u'(1)"]),
        ({"u(-1)": 0, "u'(1)": "pi"}, ["u(-1) = 0", "u'(1) = pi"]),
        ({sympy.Function("u")(0): sympy.Rational(1, 2)}, "u(0) = 1/2"),
        (r"\int_{-1}^{0} x u \, dx = 1", "integral(x u, -1, 0) = 1"),
        ("Integrate[u[x], {x, 0, 1}] == 1", "integral(u, 0, 1) = 1"),
        (sympy.Eq(sympy.sympify("Integral(u(x), (x, 0, 1))"), 1), "integral(u, 0, 1) = 1"),
    ],
)
def test_conditions(typed, plain):
    first, second = (read_problem("u_xx = u", "solve", (-1, 1), bc) for bc in (typed, plain))
    assert first.model.conditions == second.model.conditions
    assert_reads_back(first)
