"""The ratio of two models' marginal likelihoods."""

from typing import NamedTuple

import numpy as np

from bayesburr.common.errors import InputError, warn
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.results.findings import findings

_NOTABLE = np.log(3)


class BayesFactor(NamedTuple):
    """How much the data favour the first model over the second.

    Attributes
    ----------
    value, log, se : float
        The factor, its log, and the Monte Carlo error of the log.
    low, high : float
        The range of the factor if either model's default priors, or both, were twice as wide.
    """

    value: float
    log: float
    se: float
    low: float
    high: float

    def __repr__(self) -> str:
        text = f"Bayes factor {self.value:.3g} (log {self.log:.2f} ± {self.se:.2f})"
        wider = f"; {self.low:.2g} to {self.high:.2g} with default priors twice as wide"
        return text + wider * (self.low < self.high)


def bayes_factor(first: PosteriorFit, second: PosteriorFit) -> BayesFactor:
    """Return the factor by which the data favour one model over another.

    Parameters
    ----------
    first, second : PosteriorFit
        Fits by ``"bayes"`` to the same data. They may differ in family, formula, trend or priors.

    Returns
    -------
    value, log, se, low, high

    Warns
    -----
    BayesBurrWarning
        If the factor is beyond 3, and wider default priors would favour the other model.

    Examples
    --------
    >>> data, quick = bb.datasets.load("bearings"), {"engine": "importance", "seed": 1}
    >>> found = bb.bayes_factor(*(bb.fit(data, law, **quick) for law in ("burrx", "exponential")))
    >>> round(found.log)
    5
    """
    if not all(isinstance(fit, PosteriorFit) for fit in (first, second)):
        raise InputError("A Bayes factor needs two fits made with method='bayes'. Or see lr_test.")
    findings(first).task.require_the_data_of(findings(second).task)
    above, below = first.evidence(), second.evidence()
    log = above.log - below.log
    logs = log + np.subtract.outer([0, above.if_wider], [0, below.if_wider])
    if abs(log) > _NOTABLE and (logs * log).min() < 0:
        warn(
            "The default priors decide this Bayes factor: twice as wide, they could favour the "
            "other model. Give priors of your own, or compare by loo()."
        )
    with np.errstate(over="ignore"):
        value, low, high = np.exp([log, logs.min(), logs.max()]).tolist()
    return BayesFactor(value, log, float(np.hypot(above.se, below.se)), low, high)
