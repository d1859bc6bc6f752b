"""One small result of each kind, and the answers by which it is recognised.

``python -m tests.storage.kinds`` saves those that the current format's folder lacks. A file that
is there is never written again: it is what users hold.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.storage.container import FORMAT

SAVED = Path(__file__).parent / "saved"
BEARINGS, AUTOMOTIVE = bb.datasets.load("bearings"), bb.datasets.load("automotive")
KIDNEY = bb.datasets.load("kidney")
SEA = bb.datasets.table("pacific").set_index("year")["celsius"]
RECORDS, HELD = bb.datasets.load("wang_shi_records"), {"c": 3, "scale": 1}
OWN = bb.Family(
    "own_weibull",
    ["power", "life"],
    logpdf=lambda xp, x, power, life: (
        xp.log(power / life) + (power - 1) * xp.log(x / life) - (x / life) ** power
    ),
    logsf=lambda xp, x, power, life: -((x / life) ** power),
)


def fit(*args, **options):
    with silenced():
        return bb.fit(*args, seed=1, progressbar=False, **options)


def with_priors(method, **options):
    import pymc as pm

    shape = pm.Truncated.dist(pm.LogNormal.dist(0, 1), upper=20)
    priors = {"alpha": shape, ("ppf", 0.1): pm.Gamma.dist(9, 0.3)}
    return fit(BEARINGS, "burrx", method, priors=priors, **options)


def conjugate():
    import pymc as pm

    return fit(RECORDS, "burr12", fixed=HELD, priors={"k": pm.Gamma.dist(2, 10)}, draws=20)


def dated_records():
    dates = pd.date_range("2001-01-01", periods=8, freq="YS", name="year")
    series = pd.Series([9, 7, 8, 5, 6, 4.5, 7, 2], dates)
    return fit(bb.Records.from_series(series, kind="lower", unit="m"), "burrx", "mle")


def mixed():
    ends = [0, 2, 3, 5, 4, 1], [1, 2, 4, None, 4, 6]
    sample = bb.Sample.intervals(*ends, entry=[0, 1, 0, 2, 0, 0], counts=[1, 2, 3, 1, 2, 1])
    return fit(sample, "weibull", "mle")


SAMPLED = {
    "bayes": lambda: fit(AUTOMOTIVE, "burrx", draws=20),
    "bayes_priors": lambda: with_priors("bayes", draws=20),
    "map_priors": lambda: with_priors("map"),
    "conjugate": conjugate,
}
KINDS = {
    **{
        method: lambda method=method: fit(BEARINGS, "burrx", method)
        for method in ["mle", "map", "ls", "wls", "percentile", "mps", "cvm", "ad"]
    },
    "umvue": lambda: fit(BEARINGS, "burrx", "umvue", fixed={"lam": 0.013}),
    "eb": lambda: fit(RECORDS, "burr12", "eb", fixed={"scale": 1}, draws=20),
    "pooled": lambda: fit(
        {"a": [1, 2, 4.5], ("b", 2): [9, 20, 31, 70]}, "lomax", "eb", fixed={"scale": 5}, draws=20
    ),
    "limit": lambda: fit(range(1, 11), "burr12", "mle"),
    "obbx": lambda: fit(bb.datasets.load("bladder_cancer"), "obbx", "mle"),
    "bmw": lambda: fit(bb.datasets.load("aarset"), "bmw", "mle"),
    "scipy": lambda: fit(BEARINGS, "scipy.fisk", "mle"),
    "own": lambda: fit(BEARINGS, OWN, "mle"),
    "dated_records": dated_records,
    "mixed": mixed,
    "rounded": lambda: fit(bb.Sample(BEARINGS.time.round(-1), resolution=10), "weibull", "mle"),
    "no_failures": lambda: fit(bb.Sample([5, 8], event=False), "rayleigh", "mle"),
    "pooled_joint": lambda: fit([[1, 2, 4.5], [9, 20, 31, 70]], "lomax", "eb", draws=20),
    "formula": lambda: fit(KIDNEY, "burrx", "map", formula={"time": "ns(age, 2)", "hazard": "sex"}),
    "made": lambda: fit(AUTOMOTIVE, bb.generated("exponentiated", "exponential"), "mle"),
    **SAMPLED,
}
# Made once for their files; other tests save and load their like.
FILES_ONLY = {
    "groups": lambda: fit(KIDNEY, "weibull", formula="sex + (1 | patient)", draws=20).at(
        sex="male", patient=4
    ),
    "trend": lambda: fit(bb.Records.from_series(SEA), "lognormal", "mle", trend="time"),
    "importance": lambda: fit(BEARINGS, "burrx", engine="importance", draws=20),
    "shifted": lambda: fit(BEARINGS, bb.shifted("weibull"), "map"),
}


def load(path):
    return bb.load(path, family=OWN if Path(path).stem == "own" else None)


def answers(result):
    with silenced():  # most of these data are too few
        return _answers(result)


def _answers(result):
    if hasattr(result, "items"):
        return [value for part in result.values() for value in answers(part)]
    if not result._task.rows.total(~result._task.rows.right_censored):
        return [*result.interval("B10"), result.data.n]
    if result._task.has_trend:
        return [*result.params.values(), *result.predict_record(), result.predict_wait().dates[1]]
    if result._findings().needs_a_setting:
        return [*result.params.values(), *_answers(result.at(age=50, sex="male"))]
    at, prediction = float(result._task.rows.landmarks.typical), result.predict()
    found = [*result.summary().to_numpy(float).ravel(), result.estimate("sf", at), result.data.n]
    if result.method != "umvue" and getattr(result, "status", "interior") == "interior":
        # A profile, the later default of large families, has fewer digits than the files keep.
        later = result.method == "mle" and result._task.edition > 1
        found += result.interval("ppf", 0.1, kind="wald" if later else None)
    return [float(value) for value in [*found, prediction.lower, prediction.upper]]


if __name__ == "__main__":
    folder = SAVED / f"format{FORMAT}"
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in (KINDS | FILES_ONLY).items():
        if not (path := folder / f"{name}.nc").exists():
            (result := make()).save(path)
            path.with_suffix(".json").write_text(json.dumps(np.array(answers(result)).tolist()))
