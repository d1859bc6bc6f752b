"""When there are too few failures for answers that rest on large samples."""

from bayesburr.observations import Records
from bayesburr.results import Task

# Failures for each free parameter below which 90% covers less than 85%, by docs/benchmarks.md.
_NEEDED = {"wald": 10, "bootstrap": 10, "profile": 6, "plug-in": 10}
_ALWAYS_ENOUGH = 30
_NAMES = {"wald": "Wald", "bootstrap": "percentile bootstrap", "profile": "profile"}


def _shortage(task: Task, kind: str) -> str | None:
    rows, free = task.rows, len(task.free)
    records = isinstance(task.data, Records)
    count = task.data.n if records else rows.total(~rows.right_censored)
    if count >= min(_NEEDED.get(kind, 0) * free, _ALWAYS_ENOUGH):
        return None
    events = ("record" if records else "failure") + "s" * (count != 1)
    return f"With {count} {events} for {free} parameter{'s' * (free > 1)}"


def too_short(task: Task, kind: str) -> str | None:
    if not (shortage := _shortage(task, kind)):
        return None
    better = "kind='calibrated'" if task.method == "mle" else "method='mle' with kind='calibrated'"
    return f"{shortage}, a {_NAMES[kind]} interval is too short. Use {better}, or method='bayes'."


def too_narrow(task: Task) -> str | None:
    if not (shortage := _shortage(task, "plug-in")):
        return None
    return (
        f"{shortage}, a prediction that plugs in the estimates is too narrow. Use calibrate=True, "
        "or method='bayes'."
    )
