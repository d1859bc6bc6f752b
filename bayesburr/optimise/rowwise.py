"""A regression's derivatives, at a cost that does not grow as the square of its coefficients.

Each row depends only on the base family's coordinates and on its own value of each predictor.
Differences in those few are carried to the coefficients by matrix products. With effects
integrated out, the curvature is Louis' (1982): its mean over them, plus the slope's covariance.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import BLOCK, NUMPY, Parameters
from bayesburr.model.likelihood import Likelihood
from bayesburr.model.model import Model
from bayesburr.model.terms import Term
from bayesburr.optimise.differences import differences, offsets
from bayesburr.optimise.effects import Rule, finest


@cache
def _rules(local: int) -> Floats:
    """What turns values at the `offsets` into the slopes, and then each pair's curvature."""
    each = np.eye(len(offsets(local)))
    slopes, curvatures = differences(each[:, 1:], each[:, 0], 1.0)
    return np.hstack([slopes, curvatures[:, *np.triu_indices(local)]]).T


def derivatives(
    model: Model,
    likelihood: Likelihood,
    params: Parameters,
    around: Parameters,
    steps: Floats,
    which: Indices,
    rule: Rule | None,
) -> tuple[Floats, Floats]:
    """The gradients and Hessians by the base's coordinates, the coefficients, and any log sd.

    Parameters
    ----------
    params : mapping
        Of shape (p, 1, 1), at the points.
    around : mapping
        The base family's, of shape (p, m, 1), at the `offsets` from them.
    steps : ndarray
        Of shape (p, local): the offsets' size along each base coordinate, then each predictor.
    rule : Rule, optional
        The quadrature at the points, if effects are integrated out.
    """
    family = model.regression
    (p, local), predictors = steps.shape, list(family.predictors.values())
    own = local - len(predictors)
    widths = [1] * own + [len(each.names) for each in predictors]
    spans = [np.s_[end - width : end] for end, width in zip(np.cumsum(widths), widths, strict=True)]
    size, pairs = sum(widths), list(combinations_with_replacement(range(local), 2))
    gradient, hessian = np.zeros((p, size)), np.zeros((p, size, size))
    scores = np.zeros((p * finest(family).size, len(rule.effects), size)) if rule else None
    weights = rule.weights[:, :, 0] if rule else None

    for term, changes in _changes(model, likelihood, params, around, steps, which, rule):
        setting = term.setting[:, 0]
        columns = [np.ones((*setting.shape, 1))] * own + [
            e.design.take(setting, 0) for e in predictors
        ]
        if scores is not None and weights is not None:
            codes = finest(family).codes[setting]
            parts = [changes[:, :, a, :, None] * columns[a] for a in range(local)]
            _add_by_group(scores, codes + finest(family).size * np.arange(p)[:, None], parts)
            changes = (np.take_along_axis(weights, codes[None], -1)[:, :, None] * changes).sum(0)
        for a in range(local):
            gradient[:, spans[a]] += (changes[:, a, None] @ columns[a])[:, 0]
        for number, (a, b) in enumerate(pairs, local):
            weighted = columns[a].mT * changes[:, number, None]
            hessian[:, spans[a], spans[b]] += weighted @ columns[b]

    hessian = np.triu(hessian) + np.triu(hessian, 1).mT
    sizes = np.repeat(steps, widths, axis=1)
    gradient, hessian = gradient / sizes, hessian / (sizes[:, None] * sizes[..., None])
    if rule is None or scores is None:
        return gradient, hessian
    scores = scores.reshape(p, -1, *scores.shape[1:]) / sizes[:, None, None]
    return _over_effects(gradient, hessian, scores, rule, params[finest(family).sd])


def _changes(
    model: Model,
    likelihood: Likelihood,
    params: Parameters,
    around: Parameters,
    steps: Floats,
    which: Indices,
    rule: Rule | None,
) -> Iterator[tuple[Term, Floats]]:
    """Blocks of rows with their weighted differences, of shape ([nodes], p, differences, rows)."""
    family = model.regression
    moves = steps[:, None] * offsets(steps.shape[1])
    by_key = {
        key: moves[..., [j]] for j, key in enumerate(family.predictors, -len(family.predictors))
    }
    at_once = moves[..., 0].size * (len(rule.effects) if rule else 1)
    for term in likelihood.blocks(which, max(2 * BLOCK // at_once, 256)):
        if term.setting is None:
            term = term._replace(setting=np.zeros(term.weight.shape, int))
        shifts = {k: s + by_key[k] for k, s in family.shifts(NUMPY, params, term.setting).items()}
        if rule:
            effect = finest(family)
            drawn = np.take_along_axis(rule.effects, effect.codes[term.setting][None], -1)
            shifts[effect.key] = shifts[effect.key] + drawn
        values = model.log_chances(NUMPY, around, term._replace(setting=shifts))
        if not term.weight.all():
            values = np.where(term.weight == 0, 0.0, values)
        yield term, (_rules(steps.shape[1]) @ values) * term.weight


def _add_by_group(scores: Floats, groups: Indices, parts: list[Floats]) -> None:
    """Add rows' scores, of shape (nodes, p, rows, columns), to those of their groups."""
    rows = (
        np.concatenate(parts, axis=-1).transpose(1, 2, 0, 3).reshape(groups.size, *scores.shape[1:])
    )
    order = np.argsort(groups, axis=None)
    present, first = np.unique(groups.ravel()[order], return_index=True)
    scores[present] += np.add.reduceat(rows[order], first)


def _over_effects(
    gradient: Floats, hessian: Floats, scores: Floats, rule: Rule, sd: Floats
) -> tuple[Floats, Floats]:
    """Add the log of the effects' sd as a last variable, and the scores' covariance."""
    weights, squares = (
        each[:, :, 0].transpose(1, 2, 0) for each in (rule.weights, (rule.effects / sd) ** 2)
    )
    scores = np.concatenate([scores, squares[..., None] - 1], axis=-1)
    scores = np.where(weights[..., None] > 0, scores, 0.0)
    mean = (weights[..., None] * scores).sum(axis=2, keepdims=True)
    spread = (np.sqrt(weights)[..., None] * (scores - mean)).reshape(
        len(scores), -1, scores.shape[-1]
    )
    hessian = np.pad(hessian, [(0, 0), (0, 1), (0, 1)]) + spread.mT @ spread
    hessian[:, -1, -1] -= 2 * (weights * squares).sum(axis=(1, 2))
    return np.column_stack([gradient, mean[..., -1].sum(axis=(1, 2))]), hessian
