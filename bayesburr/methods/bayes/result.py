"""A result with a posterior."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.common.checks import tails
from bayesburr.common.errors import InputError, say, unknown, warn
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.methods.bayes import groups
from bayesburr.methods.bayes.evidence import Evidence, exact_evidence, sampled_evidence
from bayesburr.methods.bayes.loo import Loo, leave_one_out
from bayesburr.methods.bayes.sensitivity import sensitivity_table
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.predictor import Effect
from bayesburr.observations import Records
from bayesburr.results import Fit, Task
from bayesburr.results.findings import Findings, Posterior
from bayesburr.results.gamma_posterior import GammaPosterior
from bayesburr.results.quantiles import quantiles
from bayesburr.results.quantity import named_quantities
from bayesburr.results.table import Table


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

    def evidence(self) -> Evidence:
        """Return the log marginal likelihood, by which `bayes_factor` compares models.

        Unlike `loo`, it works for records. It rests on the priors however many the data, and
        default priors were placed by these same data.

        Returns
        -------
        log, se, if_wider

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", engine="importance", seed=1)
        >>> found = fit.evidence()
        >>> round(found.log, 1), round(found.if_wider)
        (-118.5, -1)
        """
        self._require_stated_priors("evidence")
        if exact := self._exact:
            return exact_evidence(self._task, exact)
        found, doubt = self._once("evidence", lambda: sampled_evidence(self._task))
        say([doubt])
        return found

    def sensitivity(self, quantities: Any = None) -> Table:
        """Return how far each quantity moves when the priors, or the data, are given more weight.

        Parameters
        ----------
        quantities : list or dict, optional
            As for `compare`. By default the parameters, the median and the B10 life.

        Returns
        -------
        pandas.DataFrame
            The sensitivities to the ``prior`` and to the ``likelihood``, of which 0.05 or more
            counts; the ``chief prior``; and a ``diagnosis`` in words.

        Examples
        --------
        >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", engine="importance", seed=1)
        >>> fit.sensitivity().loc["B10", "diagnosis"]
        'the data decide'
        """
        self._require_stated_priors("sensitivity")
        if quantities is None:
            lives = [] if self._findings().needs_a_setting else ["median", "B10"]
            quantities = [*self._summarised, *lives]
        draws, values = self._draws, {}
        for label, asked in named_quantities(quantities).items():
            values[label] = self._quantity(*asked).over(self._family, draws)
            if np.ndim(values[label]) != 1:
                raise InputError(f"{label} is not one uncertain number. Ask for each by itself.")
        return Table(sensitivity_table(self._task, draws, values))

    def _require_stated_priors(self, call: str) -> None:
        if self.method != "bayes":
            raise InputError(
                f"Empirical Bayes fits its prior to the data, so has no {call}. Use method='bayes'."
            )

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
    def _draws(self) -> dict[str, Floats]:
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

    def _facts(self) -> list[tuple[str, str]]:
        priors = [("prior", f"{name} ~ {text}") for name, text in self.priors.items()]
        return [*super()._facts(), *priors, *self._sampling(), ("estimate", self._estimate_is)]

    @property
    def _estimate_is(self) -> str:
        of_logs = [name for name in self._summarised if self._quantity(name).is_baseline]
        return "posterior mean" + f"; of the log, for {', '.join(of_logs)}" * bool(of_logs)

    @abstractmethod
    def _sampling(self) -> list[tuple[str, str]]:
        """Facts about how the posterior was found."""

    @abstractmethod
    def _statistics(self) -> Mapping[str, Array]:
        """The sampler's statistics for each draw."""
