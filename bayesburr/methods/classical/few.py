"""When there are too few failures for answers that rest on large samples."""

from bayesburr.common.text import USE_A_PROFILE
from bayesburr.observations import Records
from bayesburr.results import Task

# Failures for each free parameter below which 90% covers less than 85% in the field grid.
_NEEDED = {"wald": 10, "bootstrap": 10, "profile": 6, "plug-in": 10}
_IF_CUT = 1.5  # censoring and truncation skew the estimates further
# Failures that suffice for any family, and more for each coefficient; groups that suffice.
_USUALLY_ENOUGH, _FOR_A_COEFFICIENT, _GROUPS = 30, 10, 20
_ON_A_RIDGE = 50  # Wald's, with three parameters or more: their likelihood has a long bent ridge
_NAMES = {"wald": "Wald", "bootstrap": "percentile bootstrap", "profile": "profile"}


def _events(task: Task) -> int:
    rows = task.rows
    return task.data.n if isinstance(task.data, Records) else rows.total(~rows.right_censored)


def needs_a_profile(task: Task) -> bool:
    """Whether the likelihood is too far from normal for Wald's interval to be the default."""
    free = len(task.model.own)
    current = task.method == "mle" and task.edition > 1
    return current and free > 2 and (_events(task) < _ON_A_RIDGE * free or _has_a_threshold(task))


def _has_a_threshold(task: Task) -> bool:
    """The likelihood bends sharply wherever one meets a failure, however many there are."""
    return any(name in task.free for name in task.model.base.delays)


def _are_few(task: Task, kind: str) -> bool:
    needed = _NEEDED.get(kind, 0) * len(task.free) * (1 if task.rows.complete else _IF_CUT)
    added = len(task.free) - len(task.model.own)
    return _events(task) < min(needed, _USUALLY_ENOUGH + _FOR_A_COEFFICIENT * added)


def _few_groups(task: Task, what: str) -> str | None:
    """Their spread is underestimated, and is then taken as known."""
    for effect in task.model.effects:
        if effect.size < _GROUPS:
            return (
                f"With {effect.size} groups of {effect.grouping.name}, {what}. Use method='bayes'."
            )
    return None


def _shortage(task: Task) -> str:
    count, free = _events(task), len(task.free)
    events = ("record" if isinstance(task.data, Records) else "failure") + "s" * (count != 1)
    return f"With {count} {events} for {free} parameter{'s' * (free > 1)}"


def _advice(task: Task, calibration: str) -> str:
    """Calibration simulates units, which weights do not give; with groups it takes minutes."""
    feasible = task.rows.whole and not task.model.effects
    return f"Use {calibration}, or method='bayes'." if feasible else "Use method='bayes'."


def too_short(task: Task, kind: str) -> str | None:
    if kind in _NAMES and (doubt := _few_groups(task, f"a {_NAMES[kind]} interval is too short")):
        return doubt
    if _are_few(task, kind):
        advice = _advice(task, "an MLE with " * (task.method != "mle") + "kind='calibrated'")
    elif kind == "wald" and needs_a_profile(task):
        advice = USE_A_PROFILE
        if _has_a_threshold(task):
            return f"With a threshold to estimate, a Wald interval may be far too short. {advice}"
    else:
        return None
    return f"{_shortage(task)}, a {_NAMES[kind]} interval is too short. {advice}"


def too_narrow(task: Task) -> str | None:
    if not _are_few(task, "plug-in"):
        return _few_groups(task, "a prediction that plugs in the estimates is too narrow")
    advice = "Use method='bayes'." if task.family.endless else _advice(task, "calibrate=True")
    return f"{_shortage(task)}, a prediction that plugs in the estimates is too narrow. {advice}"
