"""The call that runs a study."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bayesburr.common import limits
from bayesburr.common.checks import Seed, probability, replicate_count, seed_number, whole_number
from bayesburr.common.errors import InputError, unknown
from bayesburr.common.synonyms import also
from bayesburr.distributions import Distribution
from bayesburr.distributions.tails import Window
from bayesburr.families import Family
from bayesburr.families.windowed import Windowed
from bayesburr.methods.fitting import (
    TAKE_PRIORS,
    as_mapping,
    check_options,
    family_of,
    held_values,
    require_a_use,
)
from bayesburr.methods.formula import with_variation
from bayesburr.methods.labelled import method_specs
from bayesburr.methods.options import Formula
from bayesburr.model.model import Model
from bayesburr.observations import Data
from bayesburr.optimise.twins import Twins
from bayesburr.results import Task
from bayesburr.results.losses import Loss, checked_loss
from bayesburr.results.quantity import named_quantities
from bayesburr.results.task import WITH_POSTERIOR
from bayesburr.studies.checkpoint import Checkpoint, format_of
from bayesburr.studies.design import Design
from bayesburr.studies.estimators import BY_WALD, Estimator
from bayesburr.studies.forecasts import Forecast, forecasts_of
from bayesburr.studies.result import Cell, Study
from bayesburr.studies.varying import design_table, true_regression, true_trend, true_value
from bayesburr.studies.work import Work


@also(method="methods", random_state="seed")
def simulate(
    distribution: Distribution | Sequence[Distribution],
    n: int | Sequence[int],
    methods: Any = "mle",
    replicates: int = 1000,
    *,
    quantities: Any = None,
    predictions: Any = None,
    fixed: Mapping[str, float] | Sequence[str] | None = None,
    priors: Mapping[str, Any] | None = None,
    loss: Loss | None = None,
    prob: float = 0.95,
    censor_at: float | Distribution | None = None,
    failures: float | None = None,
    removed: str | Sequence[int] | Mapping[int, Sequence[int]] | None = None,
    hybrid: str | None = None,
    entry: float | None = None,
    cutoff: float | None = None,
    records: str | None = None,
    trend: Mapping[str, float] | None = None,
    formula: Formula | None = None,
    covariates: Any = None,
    coefficients: Mapping[str, float] | None = None,
    at: Mapping[str, Any] | None = None,
    search: str = "global",
    seed: Seed = None,
    n_jobs: int | None = None,
    checkpoint: Any = None,
    progressbar: bool = True,
) -> Study:
    """Measure how well methods recover a known law. Every method sees the same data sets.

    Parameters
    ----------
    distribution : Distribution or list of them
        The truth. Each law of a list, or of an array of parameters, is one setting.
    n : int or sequence of int
        The numbers of units, or of records.
    methods : str, list or dict
        Methods of `fit`. A dict maps labels to methods, or to dicts of `fit`'s arguments, such as
        ``{"method": "eb", "hyper": "marginal"}``; those may also name a ``family`` to fit in
        place of the true one, and a ``loss`` for the estimate to minimise; ``calibrate`` and
        ``refits`` go to its predictions. The ``engine`` of ``"bayes"`` is ``"importance"`` unless
        the dict gives it, or a setting of NUTS.
    replicates : int
        The number of data sets for each setting and n.
    quantities : list or dict, optional
        Parameters' names, tuples such as ``("sf", 50)``, or functions of a distribution. By
        default the free parameters.
    predictions : list or dict, optional
        Calls to score against future values drawn from the truth: ``"predict"``,
        ``("predict", age)``, ``("predict_record", steps)`` or ``("predict_failures", horizon)``.
    fixed : dict or list, optional
        Values to hold, or the names of parameters to hold at their true values.
    priors : dict, optional
        For the methods that take them.
    loss : optional
        The loss whose mean is the ``risk``, and which Bayes estimates minimise.
    prob : float
        The nominal coverage. Intervals are Wald's for ``"mle"``, ``"map"`` and ``"mps"``, and the
        method's own for ``"bayes"``, ``"eb"`` and ``"umvue"``. Distance methods get none.
    censor_at : float or Distribution, optional
        The time at which every test stops, or the law of each unit's own.
    failures : float, optional
        The share of units after whose failure the test stops: type II censoring.
    removed : str, list or dict, optional
        Progressive censoring: the units withdrawn at each failure, or such a list for each n. With
        `failures`, it may say where the withdrawals fall: ``"first"``, ``"last"`` or ``"even"``.
    hybrid : {"first", "last"}, optional
        Stop at the first, or the last, of `censor_at` and the final failure that is awaited.
    entry, cutoff : float, optional
        Truncation: each data set is of n units whose lives fall in ``(entry, cutoff]``.
    records : {"upper", "lower"}, optional
        Draw sequences of records.
    trend : dict, optional
        The true slope of each key, such as ``{"time": 0.01}``, from `distribution` at position 0.
        Each data set is then a series of n, or with `records` its dated records. A method's dict
        may name another ``trend`` to fit, or None.
    formula : str or dict, optional
        As for `fit`. `distribution` is then the law where a fit reports its parameters. A
        method's dict may name another ``formula`` to fit.
    covariates : dict or DataFrame, optional
        The settings, which the units take in turn; each `n` is a multiple of their number.
    coefficients : dict, optional
        The true values, by names such as ``"time:celsius"`` and ``"time:sd(lot)"``.
    at : dict, optional
        The setting of any quantity that is not a parameter.
    search : {"global", "local"}
        How optimisers work: from many starts, as `fit` does, or by one climb from the truth, as
        most published studies do. That is far quicker for OBBX and BMW, but flatters an
        estimator whose criterion has better optima elsewhere.
    seed : int, optional
        One seed gives one table, whatever the workers.
    n_jobs : int, optional
        The number of joblib workers; -1 for all cores.
    checkpoint : path, optional
        A folder that keeps finished work. Repeat the call to resume.
    progressbar : bool

    Returns
    -------
    Study

    Examples
    --------
    >>> truth = bb.distribution("burrx", alpha=2, lam=1)
    >>> study = bb.simulate(truth, [10, 40], ["mle", "mps"], 500, fixed=["lam"], seed=1)
    >>> study.table[["n", "method", "mean"]].round(1)
        n method  mean
    0  10    mle   2.2
    1  10    mps   2.0
    2  40    mle   2.1
    3  40    mps   2.0
    """
    table = design_table(formula, covariates, coefficients, None if trend else at)
    if trend is not None and table is not None:
        raise InputError("A study has a trend or a formula, not both. Drop one.")
    window = Window.checked(entry, cutoff, ("entry", "cutoff"))
    laws = _settings(distribution)
    design = Design(censor_at, failures, records, table, removed, hybrid, window, trend is not None)
    if table is not None:
        given = as_mapping("coefficients", coefficients)
        laws = [true_regression(law, formula, table, given) for law in laws]
    sizes = list(dict.fromkeys(whole_number("n", each) for each in np.ravel(np.array(n, object))))
    limits.within("n", max(sizes, default=0), limits.ROWS)
    if trend is not None:
        laws = [true_trend(law, trend, max(sizes, default=0)) for law in laws]
    count, number = replicate_count("replicates", replicates, 2), seed_number(seed)
    loss, prob, specs = checked_loss(loss), probability(prob), method_specs(methods)
    if not (sizes and specs):
        raise InputError("A study needs at least one n and one method.")
    for size in sizes:
        design.check(size)
    require_a_use(priors, [spec["method"] for spec in specs.values()])

    for law in laws:
        _require_estimable(law, design, _held(law._family, law, fixed))
    free = laws[0]._family.free(_held(laws[0]._family, laws[0], fixed))
    asked = named_quantities(free if quantities is None else quantities)
    truths = [[true_value(law, *q, at) for q in asked.values()] for law in laws]
    ahead = [forecasts_of(predictions, design, law, at) for law in laws][-1]
    if both := asked.keys() & ahead.keys():
        raise InputError(f"{both.pop()!r} labels a quantity and a prediction. Rename one.")
    total = len(laws) * len(sizes) * len(specs) * (len(asked) + 2 * len(ahead)) * count
    limits.within("The number of estimates", total, limits.ESTIMATES)

    estimators, shown_priors = [], []
    edition = Task.edition if checkpoint is None else format_of(checkpoint)
    for law in laws:
        few = min(*sizes, 200) if table is None and removed is None else min(sizes)
        trial = design.data(design.draw(law, few, 1, np.random.default_rng(0))[0])
        defaults: dict[str, Any] = {"family": Model(law._family).base, "formula": formula, "at": at}
        defaults |= {"trend": trend and list(trend)}
        defaults |= {"fixed": fixed, "priors": priors, "loss": loss}
        estimators.append(
            [
                _estimator(law, trial, defaults, search, edition, [*ahead.values()], **spec)
                for spec in specs.values()
            ]
        )
        shown_priors += [estimator.tried(asked) for estimator in estimators[-1]]

    store = None
    if checkpoint is not None:
        study = {"distribution": [_exactly(law) for law in laws], "n": sizes, "prob": prob}
        study |= {
            "design": str(design),
            "quantities": [*asked, *map("{:.6g}".format, np.ravel(truths))],
        }
        study |= {} if trend is None else {"trend": list(trend), "at": str(at)}
        study |= {} if table is None else {"covariates": table.to_csv(), "at": str(at)}
        study |= {"predictions": [[n, *f[:2], str(at)] for n, f in ahead.items()]} if ahead else {}
        study |= {"methods": [str(each) for row in estimators for each in row]}
        store = Checkpoint(checkpoint, study | {"priors": shown_priors}, number, seed is not None)
        number = store.seed

    work = Work(laws, design, estimators, asked, prob, count)
    found = work.run(sizes, number, store, n_jobs, progressbar)
    cells = {
        (repr(laws[i]), size, method, quantity): Cell(
            truths[i][q] if q < len(asked) else values[:, m, q + len(ahead), 0], values[:, m, q]
        )
        for (i, size), values in found.items()
        for m, method in enumerate(specs)
        for q, quantity in enumerate([*asked, *ahead])
    }
    about = {"truth": "; ".join(map(repr, laws)), "data": f"{count} {design} for each n"}
    about |= (
        {}
        if (true := Model(laws[0]._family)).base is true.family
        else {"formula": true.regression.formula}
    )
    about |= {"search": "one climb from the truth"} if search == "local" else {}
    about |= {"loss": repr(loss), "seed": str(number)}
    pairs = [*zip(specs, estimators[0], strict=True)]
    losses = {label: each.loss for label, each in pairs if each.task.method in WITH_POSTERIOR}
    by_wald = [label for label, each in pairs if each.task.method in BY_WALD]
    return Study(cells, loss, prob, number, about, losses, by_wald)


def _require_estimable(law: Distribution, design: Design, held: Mapping[str, float]) -> None:
    family, values = law._family, law._values
    stops = design.censor_at is not None and design.hybrid != "last"
    if family.endless and not (stops or design.window.is_bounded):
        raise InputError(
            f"Some lives of {family.name} never end, so a study needs censor_at=, and must "
            "stop there."
        )
    if design.window and family is Model(family).base and np.isnan(design.window.of(law).median()):
        raise InputError(f"{law!r} has no values between entry and cutoff. Move them.")
    model = Model(family, held)
    truth = np.array([values[name] for name in model.free])
    if (Twins.of(model, model.free, ()).in_order(truth) != truth).any():
        raise InputError(
            "A study records no causes, so its fits put modes of one family in order. Give the "
            "true ones in that order, from the flattest to the steepest."
        )


def _settings(given: Any) -> list[Distribution]:
    listed = list(given) if isinstance(given, list | tuple) else [given]
    if not listed or not all(isinstance(law, Distribution) for law in listed):
        raise InputError(f"The truth must be made by bb.distribution, got {given!r}.")
    if any(isinstance(law._family, Windowed) for law in listed):
        raise InputError("The truth is a whole law. For a window, give entry= or cutoff=.")
    laws = [law._take(index) for law in listed for index in np.ndindex(law._shape)]
    if len(set(map(repr, laws))) < len(laws):
        raise InputError("Two settings are the same, to the six digits that label them.")
    return laws


def _exactly(law: Distribution) -> list[Any]:
    return [law.name, *map(float, law._values.values())]


def _held(family: Family, truth: Distribution, fixed: Any) -> dict[str, float]:
    if isinstance(fixed, str | list | tuple | set):
        names = [fixed] if isinstance(fixed, str) else fixed
        fixed = {name: truth.params[truth._family.parameter(name).name] for name in names}
    same = Model(family).base is Model(truth._family).base
    # A scale that the family always holds is held where the truth has it.
    own = {name: truth.params[name] for name in family.held} if same else {}
    return held_values(family, {**own, **(fixed or {})})


def _estimator(
    truth: Distribution,
    trial: Data,
    defaults: dict[str, Any],
    search: str,
    edition: int,
    forecasts: Sequence[Forecast],
    /,
    method: str,
    **spec: Any,
) -> Estimator:
    if method not in TAKE_PRIORS:
        defaults = defaults | {"priors": None}
    family, formula, at, trend, fixed, priors, loss = (
        spec.pop(name, value) for name, value in defaults.items()
    )
    family = family_of(family)
    if family.whole_line:
        raise InputError(f"{family.title} cannot be fitted in a study. Define it with bb.Family.")
    calibration: dict[str, Any] = {
        name: spec.pop(name) for name in ("calibrate", "refits") if name in spec
    }
    if calibration and not forecasts:
        raise InputError("calibrate and refits are for predictions. Name some with predictions=.")
    replicate_count("refits", calibration.get("refits", 20), 20)
    if forecasts and search == "local":
        raise InputError("Predictions come from full fits. Leave out search='local'.")
    check_options(method, spec)
    stated = [*([fixed] if isinstance(fixed, str) else fixed or ()), *as_mapping("priors", priors)]
    trial, family = with_variation(trial, family, formula, trend, method, stated)
    held = _held(family, truth, fixed)
    task = Task(
        trial,
        Model(family, held),
        method,
        as_mapping("priors", priors),
        options=spec,
        edition=edition,
    )
    if search not in ("global", "local"):
        raise unknown("search", search, ["global", "local"])
    if search == "local" and (family is not truth._family or family.threshold or method == "map"):
        raise InputError(
            "search='local' needs the true family, with no formula, threshold or priors."
        )
    start = truth._values if search == "local" else None
    return Estimator(task, checked_loss(loss), start, at, forecasts, calibration)
