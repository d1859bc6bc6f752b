"""A user's script, for mypy to read. Each ``ignore`` marks a mistake that it must flag."""

from typing import Any, assert_type

import numpy as np

import bayesburr as bb
from bayesburr.common.arrays import Floats


def classical(data: bb.Sample) -> None:
    fit = bb.fit(data, "weibull", "mle", fixed={"shape": 2}, seed=1)
    assert_type(fit.aic, float)
    assert_type(round(fit.estimate("B10")), int)
    assert_type(fit.estimate("sf", [1, 2]), Floats)
    assert_type(fit.estimate(lambda life: life.ppf(0.9)), Any)
    assert_type(fit.interval("sf", 50, prob=0.9, kind="bootstrap", refits=99).lower, float)
    assert_type(fit.interval("sf", np.array([1.0, 2.0])).upper, Floats)
    assert_type(fit.distribution.mean(), float)
    assert_type(fit.predict().ppf(0.9), float)
    assert_type(fit.break_probability([1, 10]), Floats)
    assert_type(bb.lr_test(fit, bb.fit(data, "weibull", method="mle"), refits=99).pvalue, float)
    assert_type(bb.fit(data, "burrx", "map", priors={}).priors, dict[str, str])
    print(fit.estimate("sf", [1, 2])[0], fit.gof(refits=99))
    fit.estimat("B10")  # type: ignore[attr-defined]
    fit.estimate("B10")[0]  # type: ignore[index]
    fit.interval("B10", level=0.9)  # type: ignore[call-overload]
    print(bb.fit(data, "weibull", "mle").idata)  # type: ignore[attr-defined]


def bayesian(data: bb.Sample) -> None:
    fit = bb.fit(data, "burrx", draws=500)
    print(fit.idata, fit.modes, bb.fit(data, "burrx", "bayes", priors={}, maxdepth=12).idata)
    assert_type(fit.loo().elpd, float)
    assert_type(bb.fit([1.0, 2.0], "burrx", "eb").posterior, dict[str, float])
    assert_type(bb.fit(np.ones(3), "burrx", "eb").posterior, dict[str, float])
    assert_type(bb.fit([data, data], "burrx", "eb")[0].estimate("B10"), float)
    assert_type(bb.fit([[1.0, 2.0], [3.0]], "burrx", "eb")[0].estimate("B10"), float)
    assert_type(bb.fit({"a": data, "b": data}, "burrx", "eb")["a"].estimate("B10"), float)
    print(fit.aic)  # type: ignore[attr-defined]
    bb.lr_test(fit, fit)  # type: ignore[arg-type]


def of_any_method(path: str, method: str) -> None:
    print(bb.load(path).summary(), bb.fit([1, 2], "weibull", method).summary())
    assert_type(bb.load(path).estimate("B10"), float)
    assert_type(bb.fit([1, 2], "weibull", method).params["shape"], float)
    bb.load(path).estimat("B10")  # type: ignore[union-attr]


def the_rest(name: str) -> None:
    assert_type(data := bb.datasets.load("bearings"), bb.Sample)
    assert_type(bb.datasets.load("wang_shi_records"), bb.Records)
    assert_type(bb.datasets.load(name), bb.Sample | bb.Records)
    assert_type(bb.read(name, time="hours"), bb.Sample)
    assert_type(bb.read(name, group="lot"), dict[str, bb.Sample])
    law = bb.distribution("burrx", alpha=2, lam=0.1)
    assert_type(law.sf(3), float)
    assert_type(law.sf([3, 4]), Floats)
    assert_type(bb.distribution("burrx", alpha=[1, 2], lam=0.1).sf(3), Floats)
    assert_type(bb.compare(data, ["burrx"]).fits["burrx", "mle"], bb.Fit)
    assert_type(bb.simulate(law, 10).seed, int)
    assert_type(bb.stress_strength(law, law).estimate, float)
    law.men()  # type: ignore[attr-defined]
