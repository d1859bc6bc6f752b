"""The one entry point to every method."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from bayesburr.bayes.full import fit_bayes
from bayesburr.checks import Seed, seed_number
from bayesburr.classical.mle import fit_mle
from bayesburr.empirical.fit import fit_eb, fit_groups
from bayesburr.empirical.pooled import PooledFit
from bayesburr.errors import InputError, unknown
from bayesburr.families import Family, resolve
from bayesburr.observations import as_data
from bayesburr.results import Task

_FITTERS: dict[str, Callable[..., Any]] = {"bayes": fit_bayes, "eb": fit_eb, "mle": fit_mle}
_TAKE_PRIORS = ("bayes",)


def fit(
    data: Any,
    family: Any,
    method: str = "bayes",
    *,
    fixed: Mapping[str, float] | None = None,
    priors: Mapping[str, Any] | None = None,
    seed: Seed = None,
    progressbar: bool = True,
    **options: Any,
) -> Any:
    """Fit a family to data.

    Parameters
    ----------
    data : Sample, Records or array_like
        A list, array or Series is a complete sample. With ``"eb"``, a list or dict of data sets
        is pooled.
    family : str or PyMC class
        Such as ``"burrx"``, ``"burr12"``, ``"obbx"``, ``"bmw"`` or ``"weibull"``.
    method : str
        ``"bayes"``, ``"eb"`` or ``"mle"``.
    fixed : dict, optional
        Values for parameters that are not to be estimated.
    priors : dict, optional
        Unnamed PyMC distributions, such as ``pm.Gamma.dist(2, 1)``, or PreliZ ones. Other
        parameters get weakly informative defaults, which the result shows.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result.
    progressbar : bool
        Whether to show the sampler's progress.
    **options
        For ``"bayes"``: ``draws``, ``tune``, ``chains`` and any setting of ``nutpie.sample``.
        For ``"eb"``: ``hyper``, which is ``"wang-shi"`` (the default for one sequence of records)
        or ``"marginal"``.

    Returns
    -------
    Fit or PooledFit

    Examples
    --------
    >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", method="mle")
    >>> {name: round(value, 4) for name, value in fit.params.items()}
    {'alpha': 1.199, 'lam': 0.0131}
    """
    law, method = resolve(family), str(method).lower()
    if method not in _FITTERS:
        raise unknown("method", method, _FITTERS)
    if priors and method not in _TAKE_PRIORS:
        raise InputError(
            f"method={method!r} does not use priors. Drop them, or choose from: "
            f"{', '.join(_TAKE_PRIORS)}."
        )
    _check_options(method, options)
    held, given, number = held_values(law, fixed), _mapping("priors", priors), seed_number(seed)

    def task(data: Any, offset: int = 0) -> Task:
        return Task(as_data(data), law, method, held, given, number + offset, progressbar, options)

    if method != "eb" or (groups := _groups(data)) is None:
        return _FITTERS[method](task(data), **options)
    tasks = {}
    for offset, (label, group) in enumerate(groups.items()):
        try:
            tasks[label] = task(group, offset)
        except InputError as error:
            raise InputError(f"Group {label!r}: {error}") from None
    return PooledFit(fit_groups(tasks, **options), as_list=not isinstance(data, Mapping))


def _groups(data: Any) -> dict[Any, Any] | None:
    """The data sets by label, if there are several."""
    listed = isinstance(data, list | tuple) and data and hasattr(data[0], "__len__")
    if not (listed or isinstance(data, Mapping)):
        return None
    if len(data) < 2:
        raise InputError("Pooling needs at least two groups. Pass a lone data set by itself.")
    return dict(enumerate(data) if listed else data)


def _mapping(name: str, value: Any) -> dict[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{name} must be a dict keyed by parameter name, got {value!r}.")
    return dict(value or {})


def held_values(family: Family, fixed: Any) -> dict[str, float]:
    held = {}
    for name, value in {**family.held, **_mapping("fixed", fixed)}.items():
        number = family.parameter(name).checked(value)
        if number.ndim:
            raise InputError(f"A fixed value is one number, but {name} is {value!r}.")
        held[name] = float(number)
    return held


def _check_options(method: str, options: Mapping[str, Any]) -> None:
    _, *accepted = inspect.signature(_FITTERS[method]).parameters.values()
    if any(option.kind is option.VAR_KEYWORD for option in accepted):
        return
    names = [option.name for option in accepted]
    for name in options.keys() - names:
        raise unknown(f"option for method={method!r}:", name, names)
