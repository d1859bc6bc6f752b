"""Whether a sampler's draws can be trusted, and what to say if not."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from bayesburr.common.arrays import Floats
from bayesburr.families.namespace import Array
from bayesburr.sampling.tails import RELIABLE_K

MOST_R_HAT, LEAST_ESS = 1.01, 400  # Vehtari et al. (2021)


def convergence(chains: Floats) -> dict[str, float]:
    from bayesburr.ppl import compat

    return compat.convergence(chains)


class Health(NamedTuple):
    """Each parameter's R-hat and effective sample sizes, and the number of divergences."""

    table: dict[str, dict[str, float]]
    divergences: int
    size: int
    pareto_k: float | None = None  # only for `ImportanceHealth`

    @classmethod
    def of(cls, chains: Mapping[str, Array], diverging: Array) -> "Health":
        table = {name: convergence(chain) for name, chain in chains.items()}
        return cls(table, int(diverging.sum()), diverging.size)

    @property
    def r_hat(self) -> float:
        return float(np.fmax.reduce([row["r_hat"] for row in self.table.values()], initial=1.0))

    @property
    def ess(self) -> float:
        sizes = [row[kind] for row in self.table.values() for kind in row if kind != "r_hat"]
        return float(np.nan_to_num(sizes).min())

    @property
    def mixed(self) -> bool:
        return self.r_hat <= MOST_R_HAT and self.ess >= LEAST_ESS

    @property
    def too_short(self) -> bool:
        """Whether even independent draws, this few, would often fail the checks."""
        return self.size < 2.5 * LEAST_ESS

    @property
    def trouble(self) -> str | None:
        """What is wrong and what to try, in plain words."""
        faults = []
        if self.divergences:
            faults.append(
                f"{self.divergences} draws diverged, so it may miss part of the posterior"
            )
        if self.r_hat > MOST_R_HAT:
            faults.append(f"its chains disagree (R-hat {self.r_hat:.3f}, above {MOST_R_HAT})")
        if self.ess < LEAST_ESS:
            faults.append(f"its draws are worth {self.ess:.0f} independent ones, not {LEAST_ESS}")
        if not faults:
            return None
        advice = (
            "Ask for more draws."
            if self.too_short and not self.divergences
            else "Try narrower priors, fixing a parameter, or a family with fewer."
        )
        return f"The sampler had trouble: {'; '.join(faults)}. {advice}"

    @property
    def diagnosis(self) -> str:
        return self.trouble or (
            f"The sampler ran well: its chains agree (R-hat {self.r_hat:.3f}, against a limit of "
            f"{MOST_R_HAT}), no draw diverged, and the draws are worth at least {self.ess:.0f} "
            f"independent ones ({LEAST_ESS} suffice)."
        )

    def in_brief(self, chains: int, length: int) -> str:
        return f"{chains} chains of {length}, {self.divergences} divergences"

    def columns(self, name: str, derived: Floats | None) -> Mapping[str, float]:
        """A summary's checks of a parameter, or of the chains `derived` for it at a setting."""
        return self.table[name] if derived is None else convergence(derived)


class ImportanceHealth(Health):
    """That of importance sampling: one effective size, and the Pareto shape of the weights."""

    @property
    def trouble(self) -> None:
        """Draws that fail their test are never kept."""

    @property
    def diagnosis(self) -> str:
        return (
            f"Importance sampling passed its test: the draws are worth {self.ess:.0f} "
            f"independent ones, and their weights have a light tail (Pareto k = "
            f"{self.pareto_k:.2f}, against a limit of {RELIABLE_K})."
        )

    def in_brief(self, chains: int, length: int) -> str:
        return f"{chains * length} by importance, Pareto k = {self.pareto_k:.2f}"

    def columns(self, name: str, derived: Floats | None) -> Mapping[str, float]:
        return {"ess": self.ess}


def restored_health(saved: Mapping[str, Any]) -> Health:
    return (Health if saved.get("pareto_k") is None else ImportanceHealth)(**saved)


class Draws(NamedTuple):
    """Each free parameter and each of the sampler's statistics, of shape (chain, draw)."""

    chains: dict[str, Array]
    stats: dict[str, Array]
    health: Health
    effects: dict[str, Floats]
