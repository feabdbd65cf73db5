"""Sweeps, on each kind of executor."""

import multiprocessing
import os
import pickle
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.figure import Figure

from bandode import EquationError, eigs, load, sweep, sweeps

OSCILLATOR = "-f'' + g x^2 f = E f"


def check_a_sweep_with_trouble(executor):
    "For g = 0 there are no levels, and 'x' is no number."
    with pytest.warns(UserWarning) as caught:
        found = sweep(OSCILLATOR, {"g": [4, "x", 0, "1/9"]}, n=2, digits=20, executor=executor)
    failed, short = (w for w in caught if w.filename == __file__)
    assert "1 of 4 points failed. At g = x" in str(failed.message) and "At g = 0" in str(short.message)
    assert found[1] is None and list(found.failures) == [1] and len(found[2]) == 0
    assert str(found[0][1].value) == "6." + "0" * 19 and str(found[3][1].value) == "1." + "0" * 19
    assert float(found[0][0].function(0)) == pytest.approx((2 / np.pi) ** 0.25)
    assert str(pickle.loads(pickle.dumps(found))) == str(found) and found[1:].failures.keys() == {0}


def test_without_an_executor():
    check_a_sweep_with_trouble(None)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_on_a_pool(kind):
    with kind(2) as pool:
        check_a_sweep_with_trouble(pool)
        assert str(eigs("-f'' + x^4 f = E f", n=3, executor=pool)) == str(eigs("-f'' + x^4 f = E f", n=3))


def test_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        check_a_sweep_with_trouble(client)
        levels = eigs("-f'' + x^2 f = E f", n=2, digits=5, executor=client)
    assert [str(p.value) for p in levels] == ["1.0000", "3.0000"]


def sabotage(monkeypatch, action):
    "Make the point g = 9 do `action` first."
    original = sweeps.find_spectrum

    def find(problem, *others):
        if problem.params == (("g", "9"),):
            action()
        return original(problem, *others)

    monkeypatch.setattr(sweeps, "find_spectrum", find)


@pytest.mark.skipif(
    multiprocessing.get_all_start_methods()[0] != "fork", reason="workers must inherit the fault"
)
def test_a_crashed_worker_loses_only_its_point(monkeypatch):
    sabotage(monkeypatch, lambda: os._exit(1))
    with ProcessPoolExecutor(2) as pool, pytest.warns(UserWarning, match="1 of 4 points failed.*died"):
        found = sweep(OSCILLATOR, {"g": [9, 1, 4, 16]}, digits=5, executor=pool)
    assert [levels and str(levels[0].value) for levels in found] == [None, "1.0000", "2.0000", "4.0000"]


def test_an_unexpected_error_loses_only_its_point(monkeypatch):
    sabotage(monkeypatch, lambda: 1 / 0)
    with pytest.warns(UserWarning, match="ZeroDivisionError"):
        assert sweep(OSCILLATOR, {"g": [9, 1]}, digits=5).failures.keys() == {0}


def test_an_interrupt_cancels_waiting_jobs(monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    started = []
    sabotage(monkeypatch, lambda: started.append(time.sleep(0.2)))
    monkeypatch.setattr(sweeps, "as_completed", interrupted)
    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        sweep(OSCILLATOR, {"g": [9] * 20}, digits=5, executor=pool)
    assert len(started) < 5


def test_the_plot_has_a_curve_for_each_level():
    found = sweep("-f'' + m ω^2 x^2 f = E f", {"omega": np.array([3, 1, 2.0])}, 2, 8, params={"m": 4})
    ground, first = found.plot(Figure().subplots()).lines
    assert np.allclose(ground.get_xydata(), [[1, 2], [2, 4], [3, 6]]) and np.allclose(
        first.get_ydata(), [6, 12, 18]
    )
    assert found.parameter == "ω" and found.equation.endswith("where m = 4")


def test_a_bad_value_stays_text():
    with pytest.warns(UserWarning):
        found = sweep(OSCILLATOR, {"g": [1, "<b>$x$</b>"]}, digits=5)
    assert "<b>" not in found._repr_html_() and "&lt;b&gt;" in found._repr_html_()


@pytest.mark.parametrize(
    "values",
    [[1], {}, {"g": [1], "h": [1]}, {"g": 1}, {"g": "12"}, {"g": []}, {"h": [1]}, {"g": range(10**12)}],
)
def test_bad_sweeps(values):
    with pytest.raises(EquationError):
        sweep(OSCILLATOR, values)


def test_a_followed_level_keeps_to_its_branch(tmp_path):
    "The levels are (2n + 1) sqrt(g): the first passes the place where the second began."
    found = sweep(OSCILLATOR, {"g": [1, 9, 100]}, digits=8, near=3, follow=True)
    assert np.array(found).tolist() == [[3], [9], [30]]
    assert [levels[0].index for levels in sweep(OSCILLATOR, {"g": [1, 9]}, digits=8, near=3)] == [1, 0]
    found.save(tmp_path / "sweep.json")
    assert str(load(tmp_path / "sweep.json")) == str(found) and found.plot(Figure().subplots(), "plane").lines
    with pytest.raises(EquationError, match="near"):
        sweep(OSCILLATOR, {"g": [1]}, follow=True)


def test_a_function_can_be_swept(tmp_path):
    found = sweep("-f'' + V(x) f = E f", {"V": ["x^2", "-2 sech(x)^2"]}, digits=8)
    assert np.array(found).tolist() == [[1], [-1]] and found.plot(Figure().subplots()).lines


def test_many_points_run_in_groups():
    with ThreadPoolExecutor(2) as pool:
        found = sweep(OSCILLATOR, {"g": [k * k for k in range(1, 66)]}, digits=5, executor=pool)
    assert np.allclose(np.array(found)[:, 0], range(1, 66), rtol=1e-5)
