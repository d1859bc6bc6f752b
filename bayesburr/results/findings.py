"""What a fit declares to plots, reports, files and comparisons. None of it is public.

Whatever is costly, or may warn, is declared as a function, so that a record costs nothing to make.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import pandas as pd

from bayesburr.common.arrays import Floats, Indices
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import Window
from bayesburr.families import Family
from bayesburr.families.namespace import Parameters
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.model.regression.setting import Setting
from bayesburr.observations import Data
from bayesburr.observations.contents import contents
from bayesburr.observations.rows import Rows
from bayesburr.optimise.optimum import Optimum
from bayesburr.results.gamma_posterior import GammaPosterior
from bayesburr.results.losses import Loss
from bayesburr.results.quantity import Quantity
from bayesburr.results.task import METHODS, Task

if TYPE_CHECKING:
    from bayesburr.results.fit import Fit

Band: TypeAlias = tuple[Floats, Floats]
Curve: TypeAlias = tuple[Floats, Band | None]


class Asking(Protocol):
    """Makes a quantity from a parameter's name, a method's name or a function of the law."""

    def __call__(self, what: Any, args: tuple[Any, ...] = ()) -> Quantity: ...


@dataclass(frozen=True, eq=False)
class Posterior:
    """What a Bayesian method found.

    Attributes
    ----------
    model : Model
        With its priors; every parameter that has none is fixed.
    statistics : mapping
        The sampler's, for each draw; empty if no sampler ran.
    exact : GammaPosterior or None
        The posterior in closed form, if it has one.
    sampled : callable
        Gives the unknowns' chains, any groups' effects, and a quantile that was given a prior.
    reported : callable
        Gives the chains as a user is shown them, without the effects.
    """

    model: Model
    statistics: Mapping[str, Floats]
    exact: GammaPosterior | None
    sampled: Callable[[], Mapping[str, Floats]]
    reported: Callable[[], Mapping[str, Floats]]

    @property
    def chains(self) -> dict[str, Floats]:
        """Each drawn parameter, of shape (chain, draw)."""
        subjects = {prior.subject for prior in self.model.priors.values()}
        return {name: chain for name, chain in self.reported().items() if name not in subjects}

    @property
    def draws(self) -> dict[str, Any]:
        """Every parameter, fixed or drawn, with the chains end to end."""
        chains = self.sampled().items()
        return {**self.model.fixed, **{n: c.reshape(-1, *c.shape[2:]) for n, c in chains}}


@dataclass(frozen=True, eq=False)
class Best:
    """What an optimiser found.

    Attributes
    ----------
    optimum : Optimum
    law : Distribution
    on_threshold : callable
        Whether a quantity rests on a threshold that was estimated by the least value.
    quick_kind : callable
        The kind of interval for a quantity that a table can wait for, if there is one.
    refits : callable
        The laws of so many bootstrap refits, in groups of one family, each with their numbers.
    """

    optimum: Optimum
    law: Distribution
    on_threshold: Callable[[Quantity], bool]
    quick_kind: Callable[[Quantity], str | None]
    refits: Callable[[int], Iterable[tuple[Indices, Distribution]]]


@dataclass(frozen=True, eq=False)
class Findings:
    """One fit, whatever its class.

    Attributes
    ----------
    fit : Fit
        For the questions that a user could ask.
    task : Task
    title, diagnosis : str
        The latter says in words how the search or the sampler fared.
    shown : Sample or Records
        The data that a plot draws beside the curves.
    setting : Setting or None
        Where a regression is being asked.
    at, central, settings : callable
        The findings at another setting; one plausible law of the data as a whole; and the
        settings of a table's rows.
    window, whole : Window, callable
        The values of which the fit is being asked, and the findings without that restriction.
    posterior, best : Posterior, Best or None
        A fit has exactly one of them.
    quantity, laws : callable
        The only ways to a `Quantity`, and from values of the parameters to a `Distribution`.
    estimate, interval, curve : callable
        Answers without the warnings that a user gets. A curve has a band if one is quick to find.
    doubts : callable
        Those warnings, for one quantity.
    criteria : callable
        Information criteria, or the leave-one-out score, by name.
    fields : callable
        The public attributes that sum the fit up, by name.
    once : callable
        Keeps something costly under a name, for this fit and its copies.
    state : callable
        Plain data from which, with the task and any draws, `methods.restoring` makes it again.
    """

    fit: "Fit"
    task: Task
    title: str
    diagnosis: str
    shown: Data
    setting: Setting | None
    at: Callable[[Setting | None], "Findings"]
    window: Window
    whole: Callable[[], "Findings"]
    central: Callable[[], Distribution]
    settings: Callable[[pd.DataFrame], Setting]
    quantity: Asking
    laws: Callable[[Parameters], Distribution]
    estimate: Callable[[Quantity, Loss], Floats]
    interval: Callable[[Quantity, float, str | None], Band]
    curve: Callable[[Quantity, float], Curve]
    doubts: Callable[[Quantity], Iterable[str]]
    criteria: Callable[[], dict[str, float]]
    fields: Callable[[], dict[str, Any]]
    once: Callable[[str, Callable[[], Any]], Any]
    state: Callable[[], dict[str, Any]]
    posterior: Posterior | None = None
    best: Best | None = None

    @property
    def model(self) -> Model:
        return self.task.model

    @property
    def family(self) -> Family:
        return self.task.family

    @property
    def rows(self) -> Rows:
        return self.task.rows

    @property
    def covariates(self) -> pd.DataFrame:
        """Those of the rows that count."""
        table = contents(self.task.data).covariates
        table = pd.DataFrame(index=range(len(self.rows))) if table is None else table
        return table[self.rows.count > 0].reset_index(drop=True)

    @property
    def needs_a_setting(self) -> bool:
        return isinstance(self.family, Regression) and self.setting is None

    @property
    def status(self) -> str:
        return self.best.optimum.status if self.best else "posterior"

    @property
    def middle(self) -> str:
        """What an estimate under absolute loss is, in words."""
        return METHODS[self.task.method] if self.best else "posterior median"

    @property
    def values(self) -> Parameters:
        """The parameters at the optimum, or their draws."""
        return self.best.optimum.values if self.best else self.drawn.draws

    @property
    def drawn(self) -> Posterior:
        """The posterior, for a caller that knows there to be one."""
        assert self.posterior
        return self.posterior


def findings(fit: "Fit") -> Findings:
    """Made afresh on each call, so that a copy of a fit declares its own."""
    return fit._findings()
