"""The choice of how a posterior is drawn, and of the rows on which."""

from typing import Any

import numpy as np

from bayesburr.common.errors import unknown
from bayesburr.model.likelihood import ONLY
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.sampling.health import LEAST_ESS, Draws, ImportanceHealth
from bayesburr.sampling.importance import adapted
from bayesburr.sampling.mixture import Mixture
from bayesburr.sampling.modes import mode_labels, posterior_modes

ENGINES = ("nuts", "importance")
_WORTH = 0.375  # the effective draws that importance sampling aims at, for each that is asked for
_CHECKED, _NEGLIGIBLE = 16, 0.02  # draws at which condensed rows are checked; log-likelihood


def check_engine(engine: Any) -> None:
    if engine not in ENGINES:
        raise unknown("engine", engine, ENGINES)


def drawn(
    posterior: LogPosterior,
    rng: np.random.Generator,
    engine: str,
    sizes: tuple[int, int, int],
    passed: dict[str, Any],
) -> tuple[Draws, list[str]]:
    """The draws, and notes on how they came. `sizes` are the draws, tuning steps and chains."""
    if quick := posterior.condensed(eagerly=engine == "importance"):
        found, notes = _by_engine(quick, rng, engine, sizes, passed)
        if is_faithful(quick, posterior, found.chains):
            return found, notes
    return _by_engine(posterior, rng, engine, sizes, passed)


def is_faithful(quick: LogPosterior, whole: LogPosterior, chains: dict[str, Any]) -> bool:
    """Whether the two likelihoods differ by a constant, at the draws' extremes and among them."""
    flat = np.array([np.ravel(chain) for chain in chains.values()])
    extremes = np.append(flat.argmin(axis=1), flat.argmax(axis=1))
    chosen = np.append(extremes, np.arange(max(_CHECKED - len(extremes), 4)) % flat.shape[1])
    params = {**whole.model.fixed, **dict(zip(chains, flat[:, None, chosen, None], strict=True))}
    with np.errstate(all="ignore"):
        rough, exact = (each.likelihood(whole.model, params, ONLY) for each in (quick, whole))
        return bool(np.ptp(rough - exact) < _NEGLIGIBLE)


def _by_engine(
    posterior: LogPosterior,
    rng: np.random.Generator,
    engine: str,
    sizes: tuple[int, int, int],
    passed: dict[str, Any],
) -> tuple[Draws, list[str]]:
    notes = []
    if engine == "importance":
        if not isinstance(found := _by_importance(posterior, rng, sizes[2], sizes[0]), str):
            return found, []
        notes.append(f"Importance sampling {found}, so NUTS drew this posterior.")
    from bayesburr.sampling.sampler import sample

    return sample(posterior, rng, *sizes, **passed), notes


def _by_importance(posterior: LogPosterior, rng: np.random.Generator, *shape: int) -> Draws | str:
    """The draws, or why there are none."""
    if posterior.model.effects:
        return "does not draw groups' effects"
    problem, free, count = posterior.density(), posterior.model.free, int(np.prod(shape))
    frames, enough = posterior_modes(problem, posterior.searched), max(_WORTH * count, LEAST_ESS)
    found = adapted(problem, frames, rng, enough)
    if not found.passes(enough):
        return (
            f"failed its test ({found.effective:.0f} effective draws of the {enough:.0f} needed; "
            f"Pareto k = {found.pareto_k:.2f})"
        )
    points = found.resampled(count, rng)
    mixture = Mixture.fitted(frames, points) if frames[1:] else None
    points = points.reshape(*shape, -1)
    params, row = problem.parameters(points), {"ess": min(found.effective, count)}
    health = ImportanceHealth(dict.fromkeys(free, row), 0, count, found.pareto_k)
    stats = mode_labels(mixture, points) if mixture else {}
    return Draws({name: params[name] for name in free}, stats, health, {})
