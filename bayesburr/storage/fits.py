"""Saving and loading the result of a fit."""

from collections.abc import Mapping
from dataclasses import fields
from importlib.metadata import PackageNotFoundError, version
from platform import python_version
from typing import Any

import numpy as np

from bayesburr import __version__
from bayesburr.common.errors import InputError
from bayesburr.families import FAMILIES, resolve
from bayesburr.families.family import Family
from bayesburr.families.namespace import NUMPY, Array
from bayesburr.families.parameter import Parameter
from bayesburr.families.rival import Rival
from bayesburr.methods.bayes.conjugate import ConjugateFit
from bayesburr.methods.bayes.groups import sample_stats
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.methods.bayes.sampled import SampledFit
from bayesburr.methods.classical.map import MapFit
from bayesburr.methods.classical.no_failures import NoFailureFit, has_only_a_bound
from bayesburr.methods.classical.result import PointFit
from bayesburr.methods.classical.umvue import UnbiasedFit
from bayesburr.methods.empirical.joint import JointFit
from bayesburr.methods.empirical.pooled import PooledFit
from bayesburr.methods.fitting import TAKE_PRIORS, family_of
from bayesburr.methods.priors.choosing import with_priors
from bayesburr.model.model import Model
from bayesburr.model.priors import GammaPrior
from bayesburr.optimise.optimum import Optimum
from bayesburr.results.task import Task
from bayesburr.sampling.health import Health
from bayesburr.storage import container, data, labels, recipes

_LIBRARIES = ("numpy", "scipy", "pymc", "pytensor", "nutpie", "arviz")
_POINT_FITS = {"map": MapFit, "umvue": UnbiasedFit}
_OPTIMUM_ARRAYS = ("point", "root_covariance", "law_point", "others")


def save(result: Any, path: Any) -> None:
    pooled = isinstance(result, PooledFit)
    fits = list(result.values()) if pooled else [result]
    keys = list(map(labels.encoded, result.keys())) if pooled else None
    description = {
        "versions": _versions(),
        "family": _about_family(fits[0]),
        "fits": [_about_fit(fit) for fit in fits],
        "groups": {"labels": keys, "as_list": result._as_list} if pooled else None,
    }
    rows = [data.stored_rows(fit._task.data) for fit in fits]
    arrays = {"data": {n: np.concatenate([getattr(r, n) for r in rows]) for n in data.COLUMNS}}
    if pooled:
        names = fits[0]._reported
        arrays["posterior"] = {n: np.stack([fit._reported[n] for fit in fits], -1) for n in names}
    elif isinstance(result, PosteriorFit):
        arrays["posterior"] = dict(result._reported)
    if isinstance(result, SampledFit):
        arrays["sample_stats"] = sample_stats(result)
    container.write(path, description, arrays)


def load(path: Any, *, family: Any = None) -> Any:
    """Read a result that ``save`` wrote. No code in the file is run.

    Parameters
    ----------
    path : str or path
    family : Family, optional
        For a fit of your own family, that family: a file cannot hold its formulas. For one made
        from your own, the made family, or your own parts of it, in a list if there are several.

    Returns
    -------
    The result, which answers as it did when it was saved.

    Examples
    --------
    >>> bb.fit(bb.datasets.load("bearings"), "burrx", "mle").save("bearings.nc")
    >>> round(bb.load("bearings.nc").params["alpha"], 3)
    1.199
    """
    description, arrays = container.read(path)
    try:
        law, groups = _family(description["family"], family), description["groups"]
        fits, start = [], 0
        for i, about in enumerate(description["fits"]):
            rows = np.s_[start : (start := start + about["data"]["rows"])]
            task = _task(about, law, {name: c[rows] for name, c in arrays["data"].items()})
            draws = {n: d[..., i] if groups else d for n, d in arrays.get("posterior", {}).items()}
            fits.append(_fit(about, task, draws, arrays.get("sample_stats", {})))
            fits[-1].notes = tuple(about["notes"])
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


def _about_family(fit: Any) -> dict[str, Any]:
    family = fit._family
    about = {"name": family.name, "own": False, "start": getattr(family, "start", None)}
    if family.recipe:
        about["recipe"] = recipes.encoded(family)
    elif FAMILIES.get(family.name) is not family:
        # A few values of the density tell later whether a family is the one that was fitted.
        found = fit._draws if isinstance(fit, PosteriorFit) else fit._optimum.values
        values = {name: float(np.median(found[name])) for name in family.parameters}
        x = np.quantile(fit._task.rows.time, [0.1, 0.5, 0.9])
        about |= {"probe": [x, values, _probe(family, x, values)], "own": not _in_scipy(family)}
    return about


def _in_scipy(family: Family) -> bool:
    from scipy import stats

    return isinstance(family, Rival) and getattr(stats, family._law.name, None) is family._law


def _probe(family: Family, x: Array, values: Mapping[str, float]) -> Array:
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
        raise InputError(f"This family is not the {name!r} that was fitted. Pass that one.")
    if isinstance(family, Rival):
        family.start = about["start"]
    return family


def _about_fit(fit: Any) -> dict[str, Any]:
    task = fit._task
    about = {name: getattr(task, name) for name in ("method", "fixed", "seed", "edition")}
    about |= {"options": dict(task.options), "notes": fit.notes, "data": data.encoded(task.data)}
    about["priors"] = [[key, _encoded_prior(task, key)] for key in task.given]
    about["defaults"] = task.model.default_numbers or None
    if isinstance(fit, SampledFit):
        return about | {"health": fit._health._asdict(), "statistics": list(fit._statistics())}
    if isinstance(fit, ConjugateFit):
        return about | {
            "gamma": vars(fit._model.priors[fit._gamma.name]),
            "estimated": fit._estimated,
        }
    optimum = {field.name: getattr(fit._optimum, field.name) for field in fields(Optimum)}
    return about | {"optimum": optimum | {"law": fit._optimum.law.name}}


def _encoded_prior(task: Task, key: Any) -> dict[str, Any]:
    from bayesburr.storage import priors

    return priors.encoded(task.family.parameters.get(key, Parameter(str(key))), task.given[key])


def _task(about: Mapping[str, Any], family: Family, columns: Mapping[str, Array]) -> Task:
    given = {}
    for key, spec in about["priors"]:
        from bayesburr.storage import priors  # imports PyMC

        given[labels.decoded(key)] = priors.decoded(spec)
    settings = {name: about[name] for name in ("method", "seed", "options")}
    found, model = data.decoded(about["data"], columns), Model(family, about["fixed"])
    task = Task(found, model, given=given, edition=about.get("edition", 1), **settings)
    # Format 1 holds no numbers: its default priors are rebuilt by the rule of its own edition.
    stored = about.get("defaults")
    return with_priors(task, stored) if stored or task.method in TAKE_PRIORS else task


def _fit(
    about: Mapping[str, Any], task: Task, draws: dict[str, Array], stats: Mapping[str, Array]
) -> Any:
    if "health" in about:
        chains = {name: draws[name] for name in task.free}
        ordered = {name: stats[name] for name in about["statistics"]}
        return SampledFit(task, chains, ordered, Health(**about["health"]))
    if "gamma" in about:
        kind = JointFit if len(draws) > 1 else ConjugateFit
        fit = kind(task, GammaPrior(**about["gamma"]), about["estimated"])
        fit._chains = {name: draws[name] for name in task.free if name in draws}
        return fit
    saved = dict(about["optimum"])
    saved |= {name: np.array(saved[name]) for name in _OPTIMUM_ARRAYS if saved[name] is not None}
    laws = [*(limit.law for limit in task.family.limits), task.family]
    saved["law"] = {law.name: law for law in laws}.get(saved["law"]) or resolve(saved["law"])
    saved["remarks"] = tuple(saved["remarks"])
    point_fit = NoFailureFit if has_only_a_bound(task) else _POINT_FITS.get(task.method, PointFit)
    return point_fit(task, Optimum(**saved))
