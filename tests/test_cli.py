"""The command line."""

import json
import os
import signal
import subprocess
import sys
import time

import mpmath
import pytest

import bandode
from bandode.cli import main

OSCILLATOR = "-f''+x^2*f=E*f"
COMMAND = [sys.executable, "-m", "bandode"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(words), *capsys.readouterr())


def test_values_are_whole_and_the_equation_is_shown(run):
    status, out, err = run("eigs", OSCILLATOR, "-n", "2", "--digits", "200", "--jobs", "2")
    assert (
        (status, err) == (0, "") and out.startswith("-f'' + x^2 f = E f\n") and "3." + "0" * 199 + " " in out
    )


def test_negative_arguments(run):
    words = "--domain", "-oo", "0", "--near", "-1/2", "--at", "-1/2", "-oo", "--param", "g=-1", "--json"
    report = json.loads(run("eigs", "-f'' + g x f = E f", *words)[1])
    [level] = report["levels"]
    with mpmath.workdps(40):
        zero = mpmath.airyaizero(1)
        assert level["value"] == mpmath.nstr(-zero, 30, strip_zeros=False) and level["index"] == 0
        exact = mpmath.airyai(zero + 0.5) / mpmath.airyai(zero, 1)
        assert abs(mpmath.mpf(level["function"]["values"][0]) - exact) < 1e-30
    assert level["function"]["values"][1] == "0" and report["at"] == ["-1/2", "-oo"]


def test_conditions_and_indices(run):
    words = (
        "--domain",
        "0",
        "pi",
        "--bc",
        "-f'(0)=0",
        "--bc",
        "f'(pi)=0",
        "--index",
        "3",
        "0",
        "--digits",
        "4",
    )
    levels = json.loads(run("eigs", "--json", "-f''", *words)[1])["levels"]
    assert [(level["index"], level["value"]) for level in levels] == [(3, "9.000"), (0, "0")]


def test_solve_saves_and_plots(run, tmp_path):
    words = "--at", "0", "1/2", "--digits", "20", "--save", "f.json", "--plot", "f.png"
    status, out, _ = run("solve", "f'' - x^2 f + f = 0", *words)
    assert status == 0 and "dimension 1" in out and "x = 0    0.75112554446494248286\n" in out
    assert str(bandode.load("f.json")[0](0.5)) in out and (tmp_path / "f.png").read_bytes()[1:4] == b"PNG"


def test_the_controls_of_solve(run):
    words = "--size", "200", "--k", "2", "--scale", "3", "--shift", "-1/2", "--at", "0", "--json"
    report = json.loads(run("solve", "f'' - x^2 f + f = 0", *words)[1])
    assert report["dimension"] == 1 and report["basis"][0]["values"][0].startswith("0.751125544")


def test_a_warning_is_one_line(run):
    status, out, err = run("eigs", "-f'' - 5/(1+x^2)^2 f", "-n", "3", "--digits", "8")
    assert status == 0 and len(out.splitlines()) == 4
    assert err.startswith("bandode: warning: Returned 2 of the 3") and err.count("\n") == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-n", "two"], "integer"),
        (["-n", "-1"], "at least 1"),
        (["--digit", "5"], "unrecognized"),
        (["--param", "g"], "g=1/10"),
        (["--param", "g=1"], "not used"),
        (["--jobs", "0"], "--jobs"),
        (["--domain", "0"], "2 arguments"),
        (["--at", "i"], "real"),
        (["--at", "-1", "--domain", "0", "oo"], "outside"),
        (["--save", "missing/levels.json"], "No such folder"),
        (["--save", "."], "regular file"),
        (["--save", ""], "name of a file"),
        (["--plot", "levels.xyz"], ".png"),
        (["--plot", "a.png", "--save", "a.png"], "same file"),
    ],
)
def test_bad_input_is_refused_before_the_work(run, monkeypatch, words, message):
    monkeypatch.setattr("bandode.level_routes.find_levels", None)
    status, out, err = run("eigs", OSCILLATOR, *words)
    assert (
        status and not out and err.startswith("bandode: error: ") and message in err and err.count("\n") == 1
    )


def test_help_loads_no_numerics():
    for word, expected in ("--help", "eigs"), ("--version", bandode.__version__):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", *COMMAND[1:], word],
            capture_output=True,
            text=True,
            check=True,
        )
        assert expected in done.stdout and not any(
            name in done.stderr for name in ("numpy", "flint", "mpmath")
        )


def test_a_closed_pipe_loses_nothing(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = [*COMMAND, "eigs", OSCILLATOR, "--save", tmp_path / "levels.json", "--plot", tmp_path / "a.png"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, text=True, timeout=60, check=False)
    os.close(writer)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and len(bandode.load(words[-3])) == 1
    assert words[-1].read_bytes()[1:4] == b"PNG"


def test_json_stays_clean_when_standard_error_is_closed(run, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    status, out, _ = run("eigs", "-f'' - 5/(1+x^2)^2 f", "-n", "3", "--digits", "8", "--json")
    assert status == 0 and json.loads(out)["note"].startswith("Returned 2")


def test_a_function_as_a_parameter_and_a_word_as_conditions(run):
    words = "--param", "V=2 cos(2x)", "--domain", "0", "pi", "--bc", "periodic", "--digits", "10", "--json"
    [level] = json.loads(run("eigs", "-u'' + V(x) u = E u", *words)[1])["levels"]
    assert level["value"] == "-0.4551386041"  # Mathieu's a_0(1)


def test_a_system(run):
    words = "--domain", "0", "1", "--bc", "u(0) = 0", "--bc", "v(0) = 1", "--at", "1", "--digits", "10"
    found = json.loads(run("solve", "u' = v", "v' = -u", *words, "--json")[1])["particular"]
    assert (found["u"]["values"], found["v"]["values"]) == (["0.8414709848"], ["0.540302306"])
    assert "x = 1  0.8414709848" in run("solve", "u' = v", "v' = -u", *words)[1]


def test_two_variables(run):
    words = (
        "--range",
        "x",
        "0",
        "pi",
        "--range",
        "y",
        "0",
        "1",
        "--bc",
        "x:dirichlet,neumann",
        "--bc",
        "y:periodic",
    )
    status, out, _ = run("eigs", "-(u_xx + u_yy) = E u", *words, "--at", "pi,1/2", "--digits", "8")
    assert status == 0 and "0.25000000" in out and "x,y = pi,1/2  0.79788456" in out


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c(jobs):
    script = """
import signal, bandode.api, bandode.cli
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
print(flush=True)
raise SystemExit(bandode.cli.main())
"""
    words = ["eigs", "-f'' + x^4 f", "-n", "12", "--digits", "20000", "--jobs", jobs]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, *words], start_new_session=True, **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            os.killpg(process.pid, signal.SIGINT)
            # The pipes close only when the workers have gone too.
            assert process.communicate(timeout=20) == ("", "bandode: error: Interrupted.\n")
            assert process.returncode == 130
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def test_a_nonlinear_problem_with_an_unknown_constant(run):
    words = (
        "--domain",
        "0",
        "pi",
        "--bc",
        "u(0) = u(pi) = 0",
        "--bc",
        "u'(0) = 2",
        "--digits",
        "10",
        "--at",
        "pi/4",
    )
    guess = "--guess", "u=sin(2x)", "--guess", "mu=3.9"
    report = json.loads(run("bvp", "u'' + mu u = 0", *words, *guess, "--json")[1])
    assert report["constants"] == {"mu": "4.000000000"} and float(report["function"]["values"][0]) == 1
    assert "x = pi/4  1.000000000" in run("bvp", "u'' + mu u = 0", *words, *guess)[1]


def test_scattering(run):
    "A delta function of strength 2 lets E/(E + 1) through."
    words = "scatter", "-u'' + 2 dirac(x) u = E u", "1", "3", "--digits", "6", "--at", "0"
    found = json.loads(run(*words, "--json")[1])["energies"]
    assert [event["transmission"] for event in found] == ["0.500000", "0.750000"]
    assert run(*words[:3], *words[4:])[0] == 0 and "phase_shift" not in found[0]
