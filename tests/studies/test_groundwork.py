"""A study's posteriors, whose searches are made in a batch, against single fits."""

import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from bayesburr.sampling import engines
from bayesburr.studies import estimators

LAWS = [bb.distribution("burrx", alpha=0.4, lam=1e-5), bb.distribution("burr12", c=8, k=0.7)]


@pytest.mark.parametrize("law", LAWS, ids=["burrx", "burr12"])
@pytest.mark.parametrize(
    ("n", "design"), [(25, {}), (12, {"censor_at": "late"}), (6, {"records": "upper"})]
)
def test_a_batch_gives_what_single_fits_do(law, n, design, monkeypatch):
    design = {k: law.ppf(0.93) if v == "late" else v for k, v in design.items()}

    def study():
        return bb.simulate(
            law, n, "bayes", 6, seed=1, n_jobs=1, progressbar=False, **design
        ).estimates

    together = study()
    monkeypatch.setattr(estimators, "groundwork", lambda *_: {})
    alone = study()
    assert together["status"].tolist() == alone["status"].tolist()
    ends = ["lower", "upper"]
    assert_allclose(together[ends], alone[ends], rtol=1e-3)


@pytest.mark.slow
def test_nuts_takes_over_from_a_padded_and_condensed_batch(monkeypatch):
    """Padding lies at a time of 1, to which this law gives no density."""
    law = bb.distribution("weibull", shape=200, scale=1e-5)
    watch = bb.distribution("weibull", shape=200, scale=1.01e-5)
    options = {"censor_at": watch, "seed": 1, "n_jobs": 1, "progressbar": False}
    weighted = bb.simulate(law, 200, "bayes", 3, **options).estimates
    monkeypatch.setattr(engines, "_by_importance", lambda *_: "failed")
    sampled = bb.simulate(law, 200, "bayes", 3, **options).estimates
    assert (sampled["status"] == "ok").all()
    gaps = (sampled["estimate"] - weighted["estimate"]) / (weighted["upper"] - weighted["lower"])
    assert 0 < gaps.abs().max() < 0.05
