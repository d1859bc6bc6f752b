"""What a covariate does, in words, where one coefficient says all of it."""

from collections.abc import Iterator

import numpy as np

from bayesburr.common.errors import say
from bayesburr.reports.answers import Bounds, answers
from bayesburr.reports.page import Finding
from bayesburr.reports.trust import SEE
from bayesburr.reports.words import Words, digits_for, figure
from bayesburr.results.findings import Findings
from bayesburr.results.ratios import meanings

_MOST = 8


def effects(found: Findings, words: Words, prob: float) -> list[Finding]:
    family, bounds, said = found.model.regression, Bounds(prob), []
    targets = {"time ratio": "lives" if words.lives else "the values", "hazard ratio": "the hazard"}
    for name, column, change in list(_simple(found))[:_MOST]:
        if name not in found.task.free or (target := targets.get(meanings(family)[name])) is None:
            continue
        (answer,) = answers({"": found.fit}, [name], bounds, offered=True)
        with np.errstate(over="ignore"):
            ratios = np.exp([answer.estimate, answer.lower, answer.upper]).tolist()
        if np.isnan(ratios).any():
            continue
        answer = answer._replace(estimate=ratios[0], lower=ratios[1], upper=ratios[2])
        others = ", other things being equal" * (len(family.covariates) > 1)
        statement = f"{change} multiplies {target} by {figure(ratios[0], digits_for(ratios))}"
        sure = words.bounds(answer, bounds)
        sure += " So there may be no effect at all." * bool(ratios[1] <= 1 <= ratios[2])
        topic = "The trend" if found.task.has_trend else f"The effect of {column}"
        weakness = SEE * bool(answer.doubts)
        say(answer.doubts)
        said.append(Finding(topic, f"{statement}{others}.", sure, weakness))
    return said


def _simple(found: Findings) -> Iterator[tuple[str, str, str]]:
    """Coefficient, column and change, for each column that enters the model once and as it is."""
    family = found.model.regression
    for key, predictor in family.predictors.items():
        for column in predictor.terms.columns:
            if any(
                column in p.terms.columns for p in family.predictors.values() if p is not predictor
            ):
                continue
            uses = {name for name in predictor.names if column in name.removeprefix(f"{key}:")}
            levels = {
                f"{key}:{column}[{each}]": each for each in predictor.terms.levels.get(column, ())
            }
            if uses == {name := f"{key}:{column}"} and not levels:
                step = "Each step along the series" if found.task.has_trend else None
                yield name, column, step or f"A rise of 1 in {column}"
            elif uses < levels.keys() and len(rest := levels.keys() - uses) == 1:
                base = levels[rest.pop()]
                for name in (name for name in levels if name in uses):
                    yield name, column, f"A change of {column} from {base} to {levels[name]}"
