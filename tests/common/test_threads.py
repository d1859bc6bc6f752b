"""Warnings are collected for one thread, and the process's filters are left alone."""

import re
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import joblib
import pandas as pd
import pytest

import bayesburr as bb
from bayesburr.common import parallel
from bayesburr.common.errors import collected, silenced, warn
from bayesburr.studies import estimators


def test_a_silenced_thread_hides_no_warning_of_another():
    entered, done = Event(), Event()

    def quiet():
        with collected() as messages:
            entered.set()
            assert done.wait(60)
            warn("theirs")
        return messages

    with ThreadPoolExecutor(1) as pool, pytest.warns(bb.BayesBurrWarning) as caught:  # noqa: PT031
        theirs = pool.submit(quiet)
        assert entered.wait(60)
        warn("ours")
        done.set()
        assert theirs.result() == ["theirs"]
    assert [str(each.message) for each in caught] == ["ours"]


def test_collectors_nest_and_end_with_an_error():
    with collected() as outer:
        with pytest.raises(ZeroDivisionError), silenced():
            _ = warn("inner") or 1 / 0
        warn("outer")
    assert outer == ["outer"]


def test_the_warnings_of_workers_reach_the_caller_in_order():
    todo = parallel.blocks(4, 1, (0,), most=1)
    with joblib.parallel_config(backend="threading"), collected() as messages:
        list(parallel.run(lambda block: warn(str(block.key[1])), todo, 2, False))
    assert messages == ["0", "1", "2", "3"]


def on_threads(*args, **options):
    """A study's table, which must be the same on four threads."""
    options |= {"seed": 1, "progressbar": False}
    with joblib.parallel_config(backend="threading"):
        spread = bb.simulate(*args, n_jobs=4, **options).table
    pd.testing.assert_frame_equal(spread, bb.simulate(*args, **options).table, check_exact=True)
    return spread


def test_a_study_counts_the_same_warnings_on_threads(monkeypatch):
    fit_task, doubted = estimators.fit_task, set()

    def doubting(task):
        time.sleep(0.001)  # lets another thread in
        if task.seed % 2:
            doubted.add(task.seed)
            warn("An odd seed.")
        return fit_task(task)

    monkeypatch.setattr(estimators, "fit_task", doubting)
    law, held = bb.distribution("burr12", c=3, k=0.5), {"c": 3, "scale": 1}
    filters = warnings.filters[:]
    table = on_threads(law, [20, 21, 22, 23], "eb", 25, fixed=held, quantities=["k"])
    assert table["warned"].sum() == len(doubted) > 0
    assert warnings.filters == filters
    with pytest.warns(bb.BayesBurrWarning, match="later"):
        warn("later")


@pytest.mark.slow
def test_a_sampled_study_is_the_same_on_threads():
    import pymc as pm

    law, priors = bb.distribution("burrx", alpha=2, lam=1), {"alpha": pm.LogNormal.dist(0.5, 0.9)}
    on_threads(law, [10, 11, 12, 13], "bayes", 2, priors=priors)


def test_only_the_command_line_swaps_the_filters():
    package = Path(bb.__file__).parent
    swapping = {
        path.relative_to(package).parts[0]
        for path in package.rglob("*.py")
        if re.search(r"catch_warnings\(", path.read_text("utf-8"))
    }
    assert swapping <= {"cli"}
