import shutil
import tracemalloc
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesburr as bb
from bayesburr.studies.checkpoint import Checkpoint
from bayesburr.studies.design import Design
from bayesburr.studies.estimators import Estimator

BURRX = bb.distribution("burrx", alpha=2, lam=1)
BURR12 = bb.distribution("burr12", c=3, k=0.5)


def simulate(*args, **options):
    return bb.simulate(*args, **{"seed": 1, "progressbar": False, **options})


def near(row, metric, expected):
    return abs(row[metric] - expected) < 3.5 * row[f"{metric}_se"]


def test_figures_agree_with_closed_forms():
    n, alpha = 12, 2
    table = simulate(BURRX, n, ["mle", "umvue"], 2000, fixed=["lam"]).table
    mle, umvue = table.to_dict("records")
    assert near(mle, "bias", alpha / (n - 1))
    assert near(mle, "mse", alpha**2 * (n + 2) / ((n - 1) * (n - 2)))
    assert near(umvue, "bias", 0)
    assert near(umvue, "mse", alpha**2 / (n - 2))
    assert near(umvue, "coverage", 0.95)
    assert near(umvue, "width", alpha * np.ptp(stats.gamma(n).interval(0.95)) / (n - 1))


def test_methods_see_the_same_samples():
    study = simulate(BURR12, 5, ["mle", "umvue"], 50, fixed=["c", "scale"], records="upper")
    found = study.estimates.pivot(index="replicate", columns="method", values="estimate")
    np.testing.assert_allclose(found["umvue"], found["mle"] * 4 / 5, rtol=1e-6)


def test_linex_risk_on_records():
    loss, options = bb.Linex(-1), {"fixed": ["c", "scale"], "records": "upper"}
    row = simulate(BURR12, 6, "mle", 4000, loss=loss, **options).table.iloc[0]
    assert near(row, "risk", stats.gamma(6, scale=2).expect(lambda t: loss(6 / t, 0.5)))


@pytest.mark.parametrize("method", ["mle", "mps", "ls", "map"])
@pytest.mark.parametrize("design", [{}, {"censor_at": 2.5}, {"failures": 0.7}])
def test_a_batch_gives_what_single_fits_give(method, design, monkeypatch):
    batches, draw = [], Design.draw
    monkeypatch.setattr(Design, "draw", lambda *a: batches.append(draw(*a)) or batches[-1])
    found = simulate(BURR12, 40, method, 25, quantities="median", **design).estimates
    for i, row in found.iterrows():
        fit = bb.fit(bb.Sample._of(batches[-1][i]), "burr12", method)
        assert row["estimate"] == pytest.approx(fit.estimate("median"), rel=1e-5)
        assert (row["status"] == "ok") == (fit.status == "interior")
        if method != "ls" and row["status"] == "ok":
            wald = fit.interval("median", kind="wald")
            assert (row["lower"], row["upper"]) == pytest.approx(wald, rel=1e-3)


def test_failures_and_limits_are_counted():
    law = bb.distribution("exponential", scale=1)
    study = simulate(law, 3, "mle", 2000, censor_at=0.2)
    assert study.table["failed"].item() / 2000 == pytest.approx(np.exp(-0.6), abs=0.035)
    assert "failed" in repr(study)
    assert simulate(BURR12, 10, "mle", 100, quantities="k").table["limit"].item() > 10


@pytest.mark.slow
def test_bayes_intervals_cover():
    row = simulate(BURRX, 30, "bayes", 40, quantities=[("sf", 1)], prob=0.8).table.iloc[0]
    assert row["failed"] == 0
    assert near(row, "coverage", 0.8)


def study(**options):
    return simulate(BURRX, [10, 20], ["mle", "ls"], 600, **options).table


@pytest.mark.slow
def test_one_seed_gives_one_table_for_any_workers():
    from distributed import Client, LocalCluster

    alone = study()
    pd.testing.assert_frame_equal(study(n_jobs=2), alone, check_exact=True)
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        pd.testing.assert_frame_equal(study(), alone, check_exact=True)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_an_interrupted_study_resumes(tmp_path, monkeypatch):
    saved, save = [], Checkpoint.save

    def interrupt_the_third(*args):
        saved.append(args[1])
        if len(saved) == 3:
            raise KeyboardInterrupt
        save(*args)

    monkeypatch.setattr(Checkpoint, "save", interrupt_the_third)
    with pytest.raises(KeyboardInterrupt):
        study(checkpoint=tmp_path)
    pd.testing.assert_frame_equal(study(checkpoint=tmp_path, seed=None), study(), check_exact=True)
    assert len(saved) == len(set(saved)) + 1
    with pytest.raises(bb.InputError, match="other settings: seed"):
        study(checkpoint=tmp_path, seed=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replicates": 10**9}, "above the limit"),
        ({"n": 10**10}, "above the limit"),
        ({"methods": "mel"}, "Did you mean 'mle'"),
        ({"quantities": "alhpa"}, "Did you mean 'alpha'"),
        ({"records": "upper", "censor_at": 1}, "records"),
    ],
)
def test_bad_requests_are_refused_at_once(options, message):
    with pytest.raises(bb.InputError, match=message):
        simulate(BURRX, **{"n": 10, **options})


@pytest.mark.parametrize("law", [BURRX, bb.distribution("bmw", c=2, k=1, alpha=1, beta=2, lam=0)])
def test_a_local_search_finds_the_maximum_where_there_is_one(law):
    options = {"quantities": "median", "fixed": ["c", "beta", "lam"] if law is not BURRX else None}
    found = [simulate(law, 200, "mle", 20, search=s, **options) for s in ("local", "global")]
    np.testing.assert_allclose(*(each.estimates["estimate"] for each in found), rtol=1e-4)


def test_the_pieces_of_a_slow_method_leave_the_data_alone(monkeypatch):
    whole = simulate(BURRX, 12, ["mle", "eb"], 23, fixed=["lam"]).estimates
    monkeypatch.setattr(Estimator, "fits_a_piece", 5)
    pd.testing.assert_frame_equal(
        simulate(BURRX, 12, ["mle", "eb"], 23, fixed=["lam"]).estimates, whole
    )


def test_memory_grows_by_the_estimates_alone():
    def peak(replicates):
        tracemalloc.start()
        simulate(BURR12, 200, "mle", replicates)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(10)
    # Each replicate keeps 96 bytes of estimates, where its data would take 1,600.
    assert peak(5000) - peak(1000) < 4000 * 400


def test_a_checkpoint_of_format_1_resumes_without_new_work(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[1] / "storage/saved/checkpoint1", tmp_path / "kept")
    fresh = simulate(BURRX, [8, 12], ["mle", "mps"], 20, censor_at=2)
    monkeypatch.setattr(Estimator, "__call__", None)
    resumed = simulate(
        BURRX, [8, 12], ["mle", "mps"], 20, censor_at=2, checkpoint=tmp_path / "kept"
    )
    pd.testing.assert_frame_equal(resumed.table, fresh.table, rtol=1e-4)


@pytest.mark.slow
def test_a_checkpoint_of_format_1_keeps_its_own_defaults(tmp_path):
    shutil.copytree(
        Path(__file__).parents[1] / "storage/saved/checkpoint1_priors", tmp_path / "kept"
    )
    (block,) = (tmp_path / "kept").glob("*.npy")
    saved = np.load(block)
    block.unlink()
    simulate(BURRX, 6, ["map", "eb", "bayes"], 2, records="lower", checkpoint=tmp_path / "kept")
    np.testing.assert_allclose(np.load(block)[:, :2, :, :3], saved[:, :2, :, :3], rtol=1e-3)
