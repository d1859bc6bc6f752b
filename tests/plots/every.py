"""One example of every plot, for either of two unlike sets of data whose text is awkward."""

from functools import cache

import numpy as np
import pandas as pd

import bayesburr as bb
from bayesburr.common.errors import silenced
from bayesburr.plots import data, kinds
from bayesburr.plots.words import CURVES
from bayesburr.studies.result import METRICS

# Between its dollar signs is nothing that Matplotlib could read as mathematics.
ODD = "_a$^$b"
NAME = f"{ODD} life (h)"


def fitted(*args, **options):
    with silenced():
        return bb.fit(*args, seed=1, progressbar=False, **options)


@cache
def sample(which):
    rng = np.random.default_rng(which)
    table = pd.DataFrame({f"{ODD}x": np.repeat([1.0, 2, 3], 10), "arm": [ODD, "b"] * 15})
    table["lot"] = np.tile([f"{ODD}{i}" for i in range(5)], 6)
    lots = np.tile(rng.normal(0, 0.6, 5), 6)
    lives = (100, 300)[which] * rng.weibull(2 + which, 30) * np.exp(lots - 0.3 * table.iloc[:, 0])
    end = np.quantile(lives, 0.85)
    return bb.Sample(np.minimum(lives, end), event=lives < end, covariates=table, name=NAME)


@cache
def records(which):
    values = np.exp(np.random.default_rng(which).normal(np.linspace(3, 3.5 + which, 40), 0.3))
    with silenced():
        years = pd.RangeIndex(1960 + 10 * which, 2000 + 10 * which, name=ODD)
        return bb.Records.from_series(pd.Series(values, years, name=NAME))


def pooled(which):
    groups = {f"{ODD}{i}": sample(which).time[i::3] * (1 + i) for i in range(3)}
    return fitted(groups, "lomax", "eb", fixed={"scale": 50})


def compared(which):
    fits = {ODD: result("mle", which), "gamma": fitted(sample(which), "lognormal", "mle")}
    with silenced():
        return bb.compare(fits, quantities={"B10": "B10", ODD: "median"})


def study(which):
    law = bb.distribution("exponential", scale=1 + 4 * which)
    options = {"replicates": 20, "seed": 1, "progressbar": False}
    return bb.simulate(law, [5, 10 + 10 * which], methods={ODD: "mle"}, **options)


QUICK = {"engine": "importance", "draws": 100}
MAKERS = {
    "sample": sample,
    "records": records,
    "mle": lambda i: fitted(sample(i), "weibull", "mle"),
    "bayes": lambda i: fitted(sample(i), "weibull", **QUICK),
    "of records": lambda i: fitted(records(i), "weibull", "mle"),
    "trend": lambda i: fitted(records(i), "lognormal", "mle", trend="time"),
    "formula": lambda i: fitted(sample(i), "weibull", "mle", formula=f"`{ODD}x` + arm"),
    "groups": lambda i: fitted(sample(i), "weibull", "mle", formula="(1 | lot)"),
    "at": lambda i: result("formula", i).at({f"{ODD}x": 0.5, "arm": ODD}),
    "settings": lambda i: result("formula", i).at(pd.DataFrame({f"{ODD}x": [1, 3], "arm": ODD})),
    "pooled": pooled,
    "comparison": compared,
    "study": study,
    "law": lambda i: bb.distribution("weibull", shape=[1.5, 3], scale=1 + 4 * i),
}


@cache
def result(name, which):
    return MAKERS[name](which)


_OF_RECORDS = {"records": "of records", "wait": "of records", "trend": "trend"}
# The kinds come from the package's own tables, so that a new one is tested as soon as it is added.
EVERY = [
    *((_OF_RECORDS.get(kind, "mle"), kind) for kind in kinds._OF_ANY_FIT),
    *(("bayes", kind) for kind in ["overview", "paper", *kinds._OF_A_POSTERIOR]),
    *(("groups" if kind == "effects" else "formula", kind) for kind in kinds._OF_A_FORMULA),
    *(("formula", kind) for kind in kinds._OF_ALL_SETTINGS),
    *(("trend", kind) for kind in ("overview", "records", "wait")),
    *(("at", kind) for kind in ("overview", "sf", "paper")),
    *(("settings", kind) for kind in ("sf", "paper")),
    *(("comparison", kind) for kind in kinds._OF_A_COMPARISON),
    *(("sample", kind) for kind in [None, *data._KINDS]),
    *(("study", metric) for metric in METRICS),
    *(("law", kind) for kind in CURVES),
    ("records", None),
    ("pooled", None),
]
_ONE_PANEL = {kind: {"parameter": "scale"} for kind in ("profile", "posterior", "prior")}
_ONE_PANEL |= {"forest": {"quantities": "B10"}} | {m: {"quantity": "scale"} for m in METRICS}
PANELS = [
    (name, kind)
    for name, kind in EVERY
    if kind not in ("overview", "pairs", "trace") and (name, kind) != ("sample", None)
]


def draw(name, kind, which=0, **options):
    with silenced():
        return result(name, which).plot(
            *filter(None, [kind]), **_ONE_PANEL.get(kind, {}), **options
        )
