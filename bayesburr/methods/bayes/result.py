"""A result with a posterior."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
from scipy.special import softmax

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import tails
from bayesburr.common.errors import InputError, unknown, warn
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.methods.bayes import groups
from bayesburr.methods.bayes.loo import Loo, leave_one_out
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect
from bayesburr.observations import Records
from bayesburr.results import Fit, Task
from bayesburr.results.findings import Findings, Posterior
from bayesburr.results.gamma_posterior import GammaPosterior
from bayesburr.results.prediction import Target
from bayesburr.results.quantiles import quantiles


class PosteriorFit(Fit):
    """A Bayesian fit: a `Fit` with a posterior.

    Attributes
    ----------
    priors : dict
        Each free parameter's prior, in words.
    """

    _INTERVAL_KINDS = ("eti", "hdi")
    _FIELDS: ClassVar[tuple[str, ...]] = ("priors",)

    _chains: dict[str, Array]  # each sampled parameter, of shape (chain, draw)
    _effects: Mapping[str, Floats] = MappingProxyType({})  # with a last axis of groups

    def __init__(self, task: Task, model: Model, notes: tuple[str, ...] = ()) -> None:
        """`model` is the task's as it is shown: every parameter without a prior is fixed."""
        super().__init__(task, notes)
        self._model, self.priors = model, model.priors_in_words(task.marks)

    @property
    def params(self) -> dict[str, float]:
        family = self._setting.family if self._setting else self._family
        return {name: self.estimate(name) for name in family.parameters}

    @cached_property
    def model(self) -> Any:
        """The PyMC model, with the data as the observed variable ``x``."""
        from bayesburr.ppl.model import build_model

        return build_model(self._model, self.data)

    @cached_property
    def idata(self) -> Any:
        """The posterior for ArviZ, with the data and each unit's log-likelihood.

        Records and very large samples have no log-likelihood group, since ArviZ's LOO would be
        wrong for the first and fill the memory for the second.
        """
        from bayesburr.ppl.compat import inference_data

        return inference_data(groups.standard_groups(self), *groups.axes(self._model))

    def extend_idata(self, *names: str) -> Any:
        """Add groups to `idata`, and return it.

        Parameters
        ----------
        *names : {"prior", "prior_predictive", "posterior_predictive"}
            By default all three. Predictive draws are uncensored lifetimes.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "eb", fixed={"lam": 0.013}, seed=1)
        >>> fit.extend_idata().posterior_predictive["x"].shape
        (4, 1000, 23)
        """
        from bayesburr.ppl.compat import extend, inference_data

        for name in set(names) - set(groups.ON_REQUEST):
            raise unknown("group", name, groups.ON_REQUEST)
        added = {name: groups.requested_group(self, name) for name in names or groups.ON_REQUEST}
        extend(self.idata, inference_data(added, *groups.axes(self._model)))
        return self.idata

    def loo(self) -> Loo:
        """Return the leave-one-out estimate of predictive accuracy; higher is better.

        One unit is left out at a time, censored or not, however many share its row.

        Returns
        -------
        elpd, se, p_loo, pareto_k

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", "eb", fixed={"lam": 0.013}, seed=1)
        >>> round(fit.loo().elpd)
        -114
        """
        if isinstance(self.data, Records):
            raise InputError(
                "Records cannot be left out one at a time, since each depends on the one before. "
                "Check the model with gof(), which tests their spacings."
            )
        if self._loo._doubt:
            warn(self._loo._doubt)
        return self._loo

    @property
    def _loo(self) -> Loo:
        return self._once("loo", lambda: leave_one_out(self._model, self._task.rows, self._draws))

    @cached_property
    def _sampled(self) -> dict[str, Floats]:
        subjects = self._model.subjects({**self._model.fixed, **self._chains})
        return {**self._chains, **subjects, **self._effects}

    @property
    def _reported(self) -> dict[str, Floats]:
        """The chains as a user is shown them, with those of a quantile that was given a prior."""
        if not isinstance(self._family, Regression):
            return self._sampled
        shown = self._laws({**self._model.fixed, **self._sampled}).params
        shape, names = self._chains[self._task.free[0]].shape, self._summarised
        if self._setting is None:
            names = [name for name in self._sampled if name not in self._effects]
        return {name: np.broadcast_to((self._sampled | shown)[name], shape) for name in names}

    @property
    def _central(self) -> Distribution:
        def medians() -> Distribution:
            return self._model.distribution({n: np.median(c) for n, c in self._chains.items()})

        return self._once("central", medians)

    @property
    def _posterior_size(self) -> int:
        return next(iter(self._chains.values())).size

    def _effect(self, effect: Effect, prob: float) -> tuple[Floats, ...]:
        draws = self._draws[effect.name]
        return draws.mean(axis=0), draws.std(axis=0, ddof=1), *quantiles(draws, tails(prob))

    @property
    def _draws(self) -> dict[str, Array]:
        return self._posterior.draws

    @property
    def _exact(self) -> GammaPosterior | None:
        return None

    @property
    def _posterior(self) -> Posterior:
        statistics = groups.sample_stats(self)
        return Posterior(
            self._model, statistics, self._exact, lambda: self._sampled, lambda: self._reported
        )

    def _findings(self) -> Findings:
        return replace(super()._findings(), posterior=self._posterior)

    def _criteria(self) -> dict[str, float]:
        if isinstance(self.data, Records):
            return {}
        score = self.loo()
        return {"elpd_loo": score.elpd, "elpd_se": score.se}

    @staticmethod
    def _weights(laws: Distribution, target: Target, survivor: bool, log_weights: Array) -> Array:
        """The laws' weights, tilted by a survivor's having reached its age."""
        return softmax(
            log_weights + (target.window.of(laws).logsf(target.start) if survivor else 0.0)
        )

    def _facts(self) -> list[tuple[str, str]]:
        priors = [("prior", f"{name} ~ {text}") for name, text in self.priors.items()]
        of_logs = [name for name in self._summarised if self._quantity(name).is_baseline]
        mean = "posterior mean" + f"; of the log, for {', '.join(of_logs)}" * bool(of_logs)
        return [*super()._facts(), *priors, *self._sampling(), ("estimate", mean)]

    @abstractmethod
    def _sampling(self) -> list[tuple[str, str]]:
        """Facts about how the posterior was found."""

    @abstractmethod
    def _statistics(self) -> Mapping[str, Array]:
        """The sampler's statistics for each draw."""
