"""The searches that come before a posterior is drawn, made for a batch of data sets at once."""

from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from bayesburr.methods.priors.choosing import placed_on
from bayesburr.model.model import Model
from bayesburr.observations.rows import Rows
from bayesburr.optimise.posing import likelihood_problem
from bayesburr.optimise.posterior import LogPosterior, Searched, is_long
from bayesburr.results import Task
from bayesburr.sampling.modes import climbs


class Groundwork(NamedTuple):
    """One data set's model with its priors, and what else is known of it; None if nothing is."""

    model: Model
    searched: Searched | None = None
    top: float | None = None  # the greatest log-likelihood, less the rows' offset


def groundwork(task: Task, batch: Rows) -> dict[int, Groundwork]:
    """That of each data set, by its number; none, where each must do its own."""
    if task.family is not task.model.base or task.family.location:
        return {}
    # Complete data have other coordinates than censored ones.
    complete = np.array([batch[i].complete for i in range(len(batch))])
    alike = (np.flatnonzero(complete == kind) for kind in np.unique(complete))
    return {
        int(i): own
        for index in alike
        for i, own in zip(index, _of(task, batch[index]), strict=False)
    }


def _of(task: Task, batch: Rows) -> Iterator[Groundwork]:
    plain = likelihood_problem(task.model, batch)
    if is_long(task.model, plain.size):
        return
    model = placed_on(task, batch)
    whole = LogPosterior(model, batch)
    quick = whole.condensed(eagerly=True)
    ends, rough = climbs(density := (quick or whole).density()), quick.likelihood if quick else None
    for i, top in enumerate(plain.search().highest().value - batch.offset.sum(axis=1)):
        searched = Searched(density, rough, i, ends.only(i))
        yield Groundwork(model.with_default_numbers(itemgetter(i)), searched, top)
