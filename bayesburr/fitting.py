"""The one entry point to every method."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from bayesburr.bayes.full import fit_bayes
from bayesburr.checks import Seed, generator
from bayesburr.classical.mle import fit_mle
from bayesburr.errors import InputError, unknown
from bayesburr.families import Family, resolve
from bayesburr.observations import as_data
from bayesburr.results import Task

_FITTERS: dict[str, Callable[..., Any]] = {"bayes": fit_bayes, "mle": fit_mle}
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
    data : Sample or array_like
        A list, array or Series is a complete sample.
    family : str or PyMC class
        Such as ``"burrx"``, ``"burr12"``, ``"obbx"``, ``"bmw"`` or ``"weibull"``.
    method : str
        ``"bayes"`` or ``"mle"``.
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

    Returns
    -------
    Fit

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
    generator(seed)
    given = _mapping("priors", priors)
    task = Task(as_data(data), law, method, _fixed(law, fixed), given, seed, progressbar)
    return _FITTERS[method](task, **options)


def _mapping(name: str, value: Any) -> dict[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{name} must be a dict keyed by parameter name, got {value!r}.")
    return dict(value or {})


def _fixed(family: Family, fixed: Any) -> dict[str, float]:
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
