"""Saving and loading the result of a fit."""

from collections.abc import Hashable, Mapping, Sequence
from importlib.metadata import PackageNotFoundError, version
from platform import python_version
from typing import Any

import numpy as np

from bayesburr import __version__
from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.families import FAMILIES
from bayesburr.families.family import Family
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.families.parameter import Parameter
from bayesburr.families.rival import Rival
from bayesburr.methods.empirical.pooled import PooledFit
from bayesburr.methods.fitting import TAKE_PRIORS, family_of
from bayesburr.methods.formula import restored_formula
from bayesburr.methods.priors.choosing import with_priors
from bayesburr.methods.restoring import restored
from bayesburr.model.model import Model
from bayesburr.model.regression import building
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Data
from bayesburr.observations.contents import for_family
from bayesburr.results import Fit
from bayesburr.results.findings import Findings, findings
from bayesburr.results.task import Task
from bayesburr.storage import container, data, labels, recipes, tables

_LIBRARIES = ("numpy", "scipy", "pymc", "pytensor", "nutpie", "arviz")


def save(
    fits: Sequence[Fit], path: Any, groups: Sequence[Hashable] = (), as_list: bool = False
) -> None:
    """Write one fit, or those of pooled `groups`, whose draws gain a last axis."""
    first, *_ = every = [findings(fit) for fit in fits]
    keys = list(map(labels.encoded, groups))
    description: dict[str, Any] = {
        "versions": _versions(),
        "family": _about_family(first),
        "fits": [_about_fit(found) for found in every],
        "groups": {"labels": keys, "as_list": as_list} if groups else None,
    }
    rows = [data.stored_rows(found.task.data) for found in every]
    arrays = {"data": {n: np.concatenate([getattr(r, n) for r in rows]) for n in data.COLUMNS}}
    description["covariates"] = [
        tables.encoded(getattr(fit.data, "covariates", None), f"covariates_{place}", arrays)
        for place, fit in enumerate(fits)
    ]
    if posterior := first.posterior:
        arrays["posterior"] = {
            name: np.stack([each.drawn.sampled()[name] for each in every], -1) if groups else chain
            for name, chain in posterior.model.variables(posterior.sampled()).items()
        }
        if posterior.statistics:
            arrays["sample_stats"] = dict(posterior.statistics)
    container.write(path, description, arrays)


def load(path: Any, *, family: Any = None) -> Fit | PooledFit:
    """Read a result that ``save`` wrote. No code in the file is run.

    Parameters
    ----------
    path : str or path
    family : Family, optional
        For a fit of your own family, that family: a file cannot hold its formulas. For one made
        from your own, the made family, or your own parts of it, in a list if there are several.

    Returns
    -------
    Fit or PooledFit
        It answers as it did when it was saved.

    Examples
    --------
    >>> bb.fit(bb.datasets.load("bearings"), "burrx", "mle").save("bearings.nc")
    >>> round(bb.load("bearings.nc").params["alpha"], 3)
    1.199
    """
    description, arrays = container.read(path)
    try:
        law, groups = _family(description["family"], family), description["groups"]
        fits: list[Any] = []
        start, stored = 0, description.get("covariates")
        for i, about in enumerate(description["fits"]):
            rows = np.s_[start : (start := start + about["data"]["rows"])]
            columns = {name: column[rows] for name, column in arrays["data"].items()}
            covariates = tables.decoded(stored[i], arrays) if stored else None
            task = _task(about, law, data.decoded(about["data"], columns, covariates))
            draws = {n: d[..., i] if groups else d for n, d in arrays.get("posterior", {}).items()}
            fits.append(restored(task, about, draws, arrays.get("sample_stats", {})))
            fits[-1].notes = tuple(about["notes"])
            if about.get("at") is not None:
                fits[-1] = fits[-1].at(about["at"])
        if groups is None:
            return fits[0]
        keys = map(labels.decoded, groups["labels"])
        return PooledFit(dict(zip(keys, fits, strict=True)), groups["as_list"])
    except InputError:
        raise
    except container.DAMAGE as error:
        raise container.damaged(path, error) from None


def _versions() -> dict[str, str]:
    found = {"bayesburr": __version__, "python": python_version()}
    for name in _LIBRARIES:
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            found[name] = "absent"
    return found


def _about_family(found: Findings) -> dict[str, Any]:
    family = found.model.base
    rival = family if isinstance(family, Rival) else None
    about: dict[str, Any] = {"name": family.name, "own": False, "start": rival and rival.start}
    if family.recipe:
        about["recipe"] = recipes.encoded(family)
    elif FAMILIES.get(family.name) is not family:
        # A few values of the density tell later whether a family is the one that was fitted.
        values = {name: float(np.median(found.values[name])) for name in family.parameters}
        x = np.quantile(found.rows.time, [0.1, 0.5, 0.9])
        about["probe"] = [x, values, _probe(family, x, values)]
        about["own"] = not (rival and rival.is_in_scipy)
    return about


def _probe(family: Family, x: Array, values: Mapping[str, float]) -> Floats:
    with np.errstate(all="ignore"):
        return family.logpdf(NUMPY, np.array(x), **values)


def _family(about: Mapping[str, Any], given: Any) -> Family:
    name = about["name"]
    if "recipe" in about:
        return recipes.rebuilt(about["recipe"], given)
    if about["own"] and given is None:
        raise InputError(f"This is a fit of your own family {name!r}. Pass it as family=.")
    family = family_of(name if given is None else given)
    same = family.name == name
    if same and about["own"]:
        x, values, logpdf = about["probe"]
        same = set(values) == set(family.parameters) and np.allclose(
            _probe(family, x, values), logpdf, rtol=1e-8, atol=1e-8, equal_nan=True
        )
    if not same:
        raise recipes.not_the_fitted(name)
    if isinstance(family, Rival):
        family.start = about["start"]
    return family


def _about_fit(found: Findings) -> dict[str, Any]:
    task, notes = found.task, found.fit.notes
    about = {name: getattr(task, name) for name in ("method", "fixed", "seed", "edition")}
    about |= {"options": dict(task.options), "notes": notes, "data": data.encoded(task.data)}
    about["priors"] = [[key, _encoded_prior(task, key)] for key in task.given]
    about["defaults"] = task.model.default_numbers or None
    if isinstance(task.family, Regression):
        about["regression"] = building.described(task.family)
        about["at"] = found.setting.values if found.setting else None
    return about | found.state()


def _encoded_prior(task: Task, key: Any) -> dict[str, Any]:
    from bayesburr.storage import priors

    return priors.encoded(task.family.parameters.get(key, Parameter(str(key))), task.given[key])


def _task(about: Mapping[str, Any], family: Family, found: Data) -> Task:
    given = {}
    for key, spec in about["priors"]:
        from bayesburr.storage import priors  # imports PyMC

        given[labels.decoded(key)] = priors.decoded(spec)
    settings = {name: about[name] for name in ("method", "seed", "options")}
    if described := about.get("regression"):
        found, family = restored_formula(found, family, described)
    model = Model(family, about["fixed"])
    found = for_family(found, family)
    task = Task(found, model, given=given, edition=about.get("edition", 1), **settings)
    # Format 1 holds no numbers: its default priors are rebuilt by the rule of its own edition.
    stored = about.get("defaults")
    return with_priors(task, stored) if stored or task.method in TAKE_PRIORS else task
