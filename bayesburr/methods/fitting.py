"""The one entry point to every method."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, Literal, Unpack, overload

from numpy.typing import ArrayLike

from bayesburr.common.checks import Seed, options_of, seed_number
from bayesburr.common.errors import InputError, naming_group, unknown, warn
from bayesburr.common.synonyms import also
from bayesburr.families import Family, resolve
from bayesburr.families.rival import Rival, nearest_in_scipy, scipy_law
from bayesburr.methods.bayes.conjugate import ConjugateFit
from bayesburr.methods.bayes.full import fit_bayes
from bayesburr.methods.bayes.result import PosteriorFit
from bayesburr.methods.bayes.sampled import SampledFit
from bayesburr.methods.classical.estimators import fit_optimum, fit_percentile
from bayesburr.methods.classical.map import MapFit, fit_map
from bayesburr.methods.classical.result import PointFit
from bayesburr.methods.classical.umvue import fit_umvue
from bayesburr.methods.empirical.fit import fit_eb, fit_groups
from bayesburr.methods.empirical.pooled import PooledFit
from bayesburr.methods.formula import (
    data_and_formula,
    note_a_distant_origin,
    note_uneven_labels,
    with_variation,
)
from bayesburr.methods.made_notes import note_made_family
from bayesburr.methods.options import (
    Classical,
    ClassicalOptions,
    EmpiricalOptions,
    Formula,
    Groups,
    MapOptions,
    SamplerOptions,
    Trend,
)
from bayesburr.model.model import Model
from bayesburr.model.regression.family import Regression
from bayesburr.observations import Data, Sample, as_data
from bayesburr.observations.contents import for_family
from bayesburr.observations.ties import (
    doubt_about_ties,
    remarks_on_cells,
    too_coarse_to_space,
    with_exact_values,
)
from bayesburr.results import Fit, Task
from bayesburr.results.task import METHODS

_FITTERS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(METHODS, fit_optimum),
    "bayes": fit_bayes,
    "eb": fit_eb,
    "map": fit_map,
    "umvue": fit_umvue,
    "percentile": fit_percentile,
}
TAKE_PRIORS = ("bayes", "map")
_ABOUT_THE_DATA = {"event", "event_observed", "censored", "entry", "cutoff", "counts", "weights"}
_ABOUT_THE_DATA |= {"resolution", "removed", "failure_code", "as_of", "cause", "covariates"}
_HABITS = {"random_seed": "seed", "rng": "seed", "how": "method"}
_OWN = [
    "method",
    "formula",
    "trend",
    "fixed",
    "priors",
    "seed",
    "progressbar",
    "draws",
    "engine",
    "tune",
    "chains",
]


@overload
def fit(
    data: Any, family: Any, method: Literal["bayes"] = ..., **options: Unpack[SamplerOptions]
) -> SampledFit: ...
@overload
def fit(data: Any, family: Any, method: Literal["bayes"] = ..., **options: Any) -> PosteriorFit: ...
@overload
def fit(
    data: Groups, family: Any, method: Literal["eb"], **options: Unpack[EmpiricalOptions]
) -> PooledFit: ...
@overload
def fit(
    data: Data | ArrayLike, family: Any, method: Literal["eb"], **options: Unpack[EmpiricalOptions]
) -> ConjugateFit: ...
@overload
def fit(
    data: Any, family: Any, method: Literal["map"], **options: Unpack[MapOptions]
) -> MapFit: ...
@overload
def fit(
    data: Any, family: Any, method: Classical, **options: Unpack[ClassicalOptions]
) -> PointFit: ...
@overload
def fit(data: Any, family: Any, method: str, **options: Any) -> Fit | PooledFit: ...
@also(random_state="seed", progress_bar="progressbar")
def fit(
    data: Any,
    family: Any,
    method: str = "bayes",
    *,
    formula: Formula | None = None,
    trend: Trend | None = None,
    fixed: Mapping[str, float] | None = None,
    priors: Mapping[str, Any] | None = None,
    seed: Seed = None,
    progressbar: bool = True,
    **options: Any,
) -> Fit | PooledFit:
    """Fit a family to data.

    Parameters
    ----------
    data : Sample, Records or array_like
        A list, array or Series is a complete sample. With ``"eb"``, a list or dict of data sets
        is pooled. For the other methods a dict of samples is one sample, with its keys as the
        covariate ``group``, or as the column by which `read` grouped it.
    family : str, PyMC class or Family
        Such as ``"burrx"``, ``"burr12"``, ``"obbx"``, ``"bmw"`` or ``"weibull"``. The classical
        methods also take a continuous ``scipy.stats`` distribution, or its name as
        ``"scipy.fisk"``.
    method : str
        ``"bayes"``, ``"eb"`` (empirical Bayes), ``"map"``, ``"mle"``, ``"umvue"``, ``"ls"``,
        ``"wls"``, ``"percentile"``, ``"mps"`` (product of spacings), ``"cvm"`` or ``"ad"``.
    formula : str or dict, optional
        How the law depends on the sample's covariates, such as ``"age + sex + (1 | centre)"``.
        Text acts on the log of time. A dict has such a text under ``"time"``, ``"hazard"`` or any
        parameter's name. For ``"bayes"``, ``"map"`` and ``"mle"``; see `Fit.at`.
    trend : str or list, optional
        For dated records, or a whole series in order: the keys of a formula whose predictors are
        linear in the ``position``. ``"time"`` multiplies the values by one ratio at each step.
    fixed : dict, optional
        Values for parameters that are not to be estimated.
    priors : dict, optional
        Unnamed PyMC distributions, such as ``pm.Gamma.dist(2, 1)``, or PreliZ ones. Other
        parameters get weakly informative defaults, which the result shows.
        The key ``"median"``, or one like ``"B10"`` or ``("ppf", 0.1)``, puts a prior on that
        quantile in place of the scale.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result.
    progressbar : bool
        Whether to show the sampler's progress.
    **options
        For ``"bayes"``: ``engine``, which is ``"nuts"`` or ``"importance"`` (no compile; NUTS takes
        over if it fails its test); ``draws``, ``tune``, ``chains`` and any setting of
        ``nutpie.sample``.
        For ``"eb"``: ``hyper``, which is ``"wang-shi"`` (the default for one sequence of records
        with only the multiplier free) or ``"marginal"``. For ``"percentile"``: ``form``,
        ``"log"`` or ``"quantile"``.

    Returns
    -------
    Fit or PooledFit

    Examples
    --------
    >>> fit = bb.fit(bb.datasets.load("bearings"), "burrx", method="mle")
    >>> {name: round(value, 4) for name, value in fit.params.items()}
    {'alpha': 1.199, 'lam': 0.0131}
    """
    law, method = family_of(family), checked_method(method)
    if isinstance(law, Rival) and method in (*TAKE_PRIORS, "eb", "umvue"):
        raise InputError(f"{law.title} is a classical rival only. Use method='mle', or bb.Family.")
    require_a_use(priors, [method])
    check_options(method, options)
    given, number = as_mapping("priors", priors), seed_number(seed)
    groups = _groups(data) if method == "eb" and formula is None and trend is None else None
    if groups is None:
        data, formula = data_and_formula(data, formula)
        stated = [*as_mapping("fixed", fixed), *given]
        data, law = with_variation(for_family(data, law), law, formula, trend, method, stated)
    held = held_values(law, fixed)

    def task(data: Data, offset: int = 0) -> Task:
        # A gamma prior is conjugate for exact values only.
        data = with_exact_values(data) if method == "eb" else data
        return Task(data, Model(law, held), method, given, number + offset, progressbar, options)

    if groups is None:
        if method == "umvue" and getattr(data, "resolution", None):
            raise InputError("No estimate from rounded values is exactly unbiased. Use 'mle'.")
        if isinstance(law, Rival):
            rows = data._rows
            law.start_from_scipy(rows.time[rows.count > 0], float(rows.landmarks.typical), held)
        if method in TAKE_PRIORS and isinstance(data, Sample) and data._weighted and data.n < 2:
            warn(f"These weights are too light to move a prior. {data._doubt}")
        result = fit_task(task(data))
        _note_rounding([(result, data)])
        note_made_family(result, law)
        if isinstance(law, Regression):
            note_a_distant_origin(result)
            note_uneven_labels(result)
        return result
    tasks = {}
    for offset, (label, group) in enumerate(groups.items()):
        with naming_group(label):
            groups[label] = as_data(group)
            tasks[label] = task(groups[label], offset)
    fits = fit_groups(tasks, **options)
    _note_rounding((fits[label], group) for label, group in groups.items())
    return PooledFit(fits, as_list=not isinstance(data, Mapping))


def fit_task(task: Task) -> Any:
    return _FITTERS[task.method](task, **task.options)


def check_options(method: str, options: Mapping[str, Any]) -> None:
    _refuse_guesses(options)
    options_of(_FITTERS[method], options, f"method={method!r}")


def _note_rounding(fitted: Iterable[tuple[Fit, Data]]) -> None:
    """Note the rounding that each fit to its data ignores, with one warning for them all."""
    doubts: list[str] = []
    for result, data in fitted:
        note = doubt = doubt_about_ties(data)
        if isinstance(data, Sample) and data.resolution and result.data is not data:
            note = "Empirical Bayes takes rounded values as exact, spaced over their intervals."
            if too_coarse_to_space(data):
                note = doubt = f"{note} These are coarse enough to bias it; use method='bayes'."
        cell_note, cell_doubt = remarks_on_cells(data)
        result.notes += tuple(filter(None, [cell_note, cell_doubt, note]))
        doubts += filter(None, [cell_doubt, doubt])
    if doubts:
        warn(doubts[0])


def family_of(family: Any) -> Family:
    law = scipy_law(family)
    try:
        return resolve(family) if law is None else Rival(law)
    except InputError as error:
        if not str(error).startswith("Unknown family"):
            raise
        head, _, choices = str(error).partition(" Choose from: ")
        raise InputError(f"{head} {nearest_in_scipy(family)} Ours are: {choices}") from None


def checked_method(method: Any) -> str:
    if str(method).lower() not in METHODS:
        raise unknown("method", method, METHODS)
    return str(method).lower()


def require_a_use(priors: Any, methods: Sequence[str]) -> None:
    if priors and not set(methods) & set(TAKE_PRIORS):
        raise InputError(
            f"method={methods[0]!r} does not use priors. Drop them, or choose from: "
            f"{', '.join(TAKE_PRIORS)}."
        )


def _groups(data: Any) -> dict[Any, Any] | None:
    """The data sets by label, if there are several."""
    listed = isinstance(data, list | tuple) and data and hasattr(data[0], "__len__")
    if not (listed or isinstance(data, Mapping)):
        return None
    if len(data) < 2:
        raise InputError("Pooling needs at least two groups. Pass a lone data set by itself.")
    return dict(enumerate(data) if listed else data)


def as_mapping(name: str, value: Any) -> dict[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{name} must be a dict keyed by parameter name, got {value!r}.")
    return dict(value or {})


def held_values(family: Family, fixed: Any) -> dict[str, float]:
    held = {}
    for name, value in {**family.held, **as_mapping("fixed", fixed)}.items():
        number = family.parameter(name).checked(value)
        if number.ndim:
            raise InputError(f"A fixed value is one number, but {name} is {value!r}.")
        held[name] = float(number)
    return held


def _refuse_guesses(options: Mapping[str, Any]) -> None:
    """Answer the habits of other packages at once; the sampler would first compile."""
    for name in options:
        if name in _ABOUT_THE_DATA:
            raise InputError(
                f"{name}= describes the data, so goes to bb.Sample, as in "
                "bb.fit(bb.Sample(time, event=failed), ...)."
            )
        meant = [_HABITS[name]] if name in _HABITS else get_close_matches(name, _OWN, 1, 0.8)
        if meant and meant != [name]:
            raise InputError(f"Unknown option {name!r}. Did you mean {meant[0]!r}?")
