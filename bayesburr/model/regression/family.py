"""A family and the way in which its parameters vary."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple, NoReturn
from weakref import WeakKeyDictionary

import numpy as np

from bayesburr.common.errors import InputError
from bayesburr.families.adjusted import HAZARD, TIME, Member, absorbers, adjusted
from bayesburr.families.averaged import averaged
from bayesburr.families.family import Family, Limit
from bayesburr.families.namespace import NUMPY, Array, Namespace, Parameters
from bayesburr.families.parameter import Parameter
from bayesburr.model.regression.predictor import Effect, Predictor, combined
from bayesburr.observations.rows import Rows

# Priors, searches and limits all ask for them, and for long samples they are a good part of a fit.
_BASELINES: WeakKeyDictionary[Rows, dict[Any, Rows]] = WeakKeyDictionary()


class Action(NamedTuple):
    """What a predictor shifts, and in which direction."""

    target: str
    sign: int = 1


def action_of(family: Family, key: str) -> Action:
    """A predictor on a lone scale is one on time, and one on a multiplier one on the hazard."""
    if [key] == absorbers(family, TIME):
        return Action(TIME, family.parameters[key].unit)
    return Action(HAZARD) if family.multiplier == (key, "logsf") else Action(key)


class Regression(Family):
    """A family whose law depends on the row's setting.

    Its parameters are the base family's at the predictors' centres, the coefficients, and the
    standard deviations of any group effects. It has no law until it is given a setting.

    Parameters
    ----------
    base : Family
    predictors : sequence of Predictor
    start : mapping
        Rough values of some coefficients, from which searches begin.
    on_time : mapping
        Their equivalents on the log of time, by which `baseline_rows` are found.
    envelope : mapping, optional
        The best coefficients for a law that starts at a threshold which moves with them.
    actions : mapping, optional
        Those of a family of which `base` is a limit.
    """

    def __init__(
        self,
        base: Family,
        predictors: Sequence[Predictor],
        start: Mapping[str, float],
        on_time: Mapping[str, float],
        envelope: Mapping[str, float] | None = None,
        actions: Mapping[str, Action] | None = None,
    ) -> None:
        self.base, self.predictors = base, {each.key: each for each in predictors}
        self.start, self.on_time, self.envelope = dict(start), dict(on_time), envelope
        self.actions = actions or {key: action_of(base, key) for key in self.predictors}
        self.coefficients = [name for each in predictors for name in each.names]
        self.effects = [effect for each in predictors for effect in each.effects]
        self.drawn: Parameters = {}
        self.is_trend = False  # whether each predictor is the position in a series
        added = [Parameter(name, "real") for name in self.coefficients]
        added += [Parameter(effect.sd, spread=1.0) for effect in self.effects]
        super().__init__(
            base.name,
            base.title,
            [*base.parameters.values(), *added],
            level=self.refuse,
            logpdf=self.refuse,
            threshold=base.threshold,
            ceiling=base.ceiling,
            anchors=base.anchors,
            name_edge=base.name_edge,
            spike=base.spike,
            held=base.held,
        )
        self.scale, self.exact_tails = base.scale, base.exact_tails
        self.modes = base.modes
        self.limits = tuple(filter(None, map(self._limit, base.limits if not actions else ())))

    def _limit(self, limit: Limit) -> Limit | None:
        """The regression on a limiting law, if every predictor keeps its meaning there."""
        law, targets = limit.law, {action.target for action in self.actions.values()}
        if targets - {TIME, HAZARD}:
            return None
        start, on_time = self.start, self.on_time
        if TIME in targets and (limit.truncated or law.ceiling):
            return None
        if TIME in targets and law.threshold:
            if not self.envelope:
                return None
            start, on_time = dict(self.envelope), self._as_time(self.envelope)
        predictors = list(self.predictors.values())
        edge = Regression(law, predictors, start, on_time, self.envelope, self.actions)
        added = {name: name for name in self.parameters if name not in self.base.parameters}
        return limit._replace(law=edge, values={**limit.values, **added})

    def _as_time(self, coefficients: Mapping[str, float]) -> dict[str, float]:
        signs = {n: self.actions[key].sign for key, p in self.predictors.items() for n in p.names}
        return {name: signs[name] * value for name, value in coefficients.items()}

    @property
    def columns(self) -> list[str]:
        """The covariates that a setting must give."""
        used = (column for each in self.predictors.values() for column in each.terms.columns)
        return list(dict.fromkeys(used))

    @property
    def covariates(self) -> list[str]:
        """Those, and the columns that name groups."""
        grouped = (column for effect in self.effects for column in effect.grouping.columns)
        return list(dict.fromkeys([*self.columns, *grouped]))

    @property
    def sides(self) -> dict[str, str]:
        return {key: predictor.terms.text for key, predictor in self.predictors.items()}

    @property
    def asked(self) -> dict[str, Any]:
        """The arguments of `fit` that give it."""
        formula, trend = (None, list(self.sides)) if self.is_trend else (self.sides, None)
        return {"formula": formula, "trend": trend}

    @property
    def formula(self) -> str:
        return ", ".join(f"{key} ~ {text}" for key, text in self.sides.items())

    def in_dependency_order(self, names: Sequence[str]) -> list[str]:
        """A coefficient's default prior rests on those after it."""
        own = self.base.in_dependency_order([n for n in names if n in self.base.parameters])
        return [*own, *(name for name in reversed(names) if name not in own)]

    @cached_property
    def moves_time(self) -> bool:
        return any(action.target == TIME for action in self.actions.values())

    @property
    def rests_on_envelope(self) -> bool:
        """Whether the likelihood is greatest with the moving threshold against some failures."""
        return bool(self.threshold and self.moves_time and not (self.spike or self.location))

    def refuse(self, *args: Any, **params: Any) -> NoReturn:
        raise InputError(
            f"The law depends on {', '.join(self.columns) or 'the group'}, so say where it is "
            f"wanted, as in fit.at({self.example}).estimate('B10')."
        )

    @property
    def factors(self) -> set[str]:
        return {name for each in self.predictors.values() for name in each.terms.levels}

    @property
    def example(self) -> str:
        """Arguments of `at`, for messages."""
        levels = {c: v[0] for p in self.predictors.values() for c, v in p.terms.levels.items()}
        values = {name: repr(levels[name]) if name in levels else "..." for name in self.columns}
        if all(name.isidentifier() for name in values):
            return ", ".join(f"{name}={value}" for name, value in values.items())
        return "{" + ", ".join(f"{name!r}: {value}" for name, value in values.items()) + "}"

    def shifts(self, xp: Namespace, params: Parameters, setting: Array) -> dict[str, Array]:
        """Each predictor in the fitted settings, with any effects that `params` hold."""
        setting = np.asarray(0 if setting is None else setting).astype(int, copy=False)
        found = {
            key: combined(
                xp, [params[name] for name in each.names], np.take(each.design, setting, 0)
            )
            for key, each in self.predictors.items()
        }
        for effect in self.effects:
            if (values := params.get(effect.name, self.drawn.get(effect.name))) is not None:
                found[effect.key] = found[effect.key] + _of_levels(values, effect.codes[setting])
        return found

    def log_time_ratio(self, shifts: Parameters) -> Array:
        timed = [key for key in shifts if self.actions[key].target == TIME]
        return sum(self.actions[key].sign * shifts[key] for key in timed)

    def varied(
        self, xp: Namespace, params: Parameters, shifts: Parameters, over: Sequence[Effect] = ()
    ) -> Member:
        """The law under these values of the predictors, averaged `over` some effects."""
        moves: dict[str, Array] = {}
        for key, shift in shifts.items():
            target, sign = self.actions[key]
            shift = shift if sign > 0 else -shift
            moves[target] = moves[target] + shift if target in moves else shift
        law, values = adjusted(xp, self.base, params, moves)
        variances: dict[str, Array] = {}
        for effect in over:
            target = self.actions[effect.key].target
            variances[target] = variances.get(target, 0.0) + params[effect.sd] ** 2
        for target, variance in variances.items():
            law = averaged(law, target)
            values[next(reversed(law.parameters))] = np.sqrt(variance)
        return law, values

    def in_rows(self, xp: Namespace, params: Parameters, setting: Array) -> Member:
        """`setting` may be the predictors' own values, where the caller has worked them out."""
        if isinstance(setting, Mapping):
            return self.varied(xp, params, setting)
        unknown = [e for e in self.effects if e.name not in params and e.name not in self.drawn]
        return self.varied(xp, params, self.shifts(xp, params, setting), unknown)

    def with_new_groups(self, params: Parameters, count: int, rng: np.random.Generator) -> Family:
        if not self.effects:
            return self
        family = copy(self)
        family.drawn = {
            effect.name: params[effect.sd] * rng.standard_normal((count, effect.size))
            for effect in self.effects
        }
        return family

    def reported(self, params: Parameters, xp: Namespace = NUMPY) -> dict[str, Array]:
        with np.errstate(all="ignore"):
            shifts = {
                key: combined(xp, [params[name] for name in each.names], each.origin - each.centre)
                for key, each in self.predictors.items()
                if (each.origin != each.centre).any()
            }
            moved = self.varied(xp, params, shifts)[1]
        return {**params, **{name: moved[name] for name in self.baselines}}

    @cached_property
    def baselines(self) -> list[str]:
        """The parameters that are sought at some covariates, and reported at others."""
        keys = [key for key, each in self.predictors.items() if (each.origin != each.centre).any()]
        moved = {name for key in keys for name in absorbers(self.base, self.actions[key].target)}
        return [name for name in self.base.parameters if name in moved]

    def baseline_rows(self, rows: Rows) -> Rows:
        """The rows as they might have been at the predictors' centres."""
        known, key = _BASELINES.setdefault(rows, {}), tuple(self.on_time.items())
        if key not in known:
            known[key] = self._without_effect(rows)
        return known[key]

    def _without_effect(self, rows: Rows) -> Rows:
        if not self.on_time:
            return rows.changed(setting=0.0)
        coefficients = {name: self.on_time.get(name, 0.0) for name in self.coefficients}
        shifts = (
            each.design @ [coefficients[name] for name in each.names]
            for each in self.predictors.values()
        )
        factor = np.exp(-np.clip(sum(shifts), -200, 200))[rows.setting.astype(int)]
        ends = {
            name: getattr(rows, name) * factor for name in ("lower", "upper", "entry", "cutoff")
        }
        return rows.changed(setting=0.0, **ends)


def _of_levels(values: Array, codes: Array) -> Array:
    """Each row's effect, from effects along the last axis; a batch has a line for each data set."""
    if np.ndim(codes) < 2:
        return values[..., codes]
    return np.take_along_axis(values, codes, -1)
