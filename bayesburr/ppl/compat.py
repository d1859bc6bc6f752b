"""Every difference between PyMC 6 with ArviZ 1 and PyMC 5 with ArviZ 0."""

import warnings
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

import arviz as az
import numpy as np
import pytensor
import pytensor.tensor as pt
from scipy.special import log_softmax

from bayesburr.families.namespace import Array

PYTENSOR_3 = int(version("pytensor").partition(".")[0]) >= 3
ARVIZ_1 = int(version("arviz").partition(".")[0]) >= 1


def ignore_missing_blas() -> None:
    """PyTensor 2 looks for a BLAS once, and complains even if no model needs one."""
    if not PYTENSOR_3:
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS", module="pytensor")


def new_rng() -> Array:
    if PYTENSOR_3:
        return pt.random.shared_rng(seed=None)
    return pytensor.shared(np.random.default_rng())


def uniform(rng: Array, size: Array) -> tuple[Array, Array]:
    """Return the next generator and standard uniform draws."""
    if PYTENSOR_3:
        return pt.random.uniform(size=size, rng=rng, return_next_rng=True)
    return tuple(pt.random.uniform(size=size, rng=rng).owner.outputs)


def inference_data(
    groups: Mapping[str, Mapping[str, Array]],
    dims: Mapping[str, list[str]],
    coords: Mapping[str, list[Any]] | None = None,
) -> Any:
    """Return ArviZ's container: a DataTree, or InferenceData before ArviZ 1."""
    if ARVIZ_1:
        return az.from_dict(groups, dims=dims, coords=coords)
    known = {name: group for name, group in groups.items() if name != "log_prior"}
    idata = az.from_dict(**known, dims=dims, coords=coords)
    if "log_prior" in groups:  # which from_dict would drop
        idata.add_groups(log_prior=az.dict_to_dataset(groups["log_prior"]))
    return idata


def extend(idata: Any, more: Any) -> None:
    """Add the groups of `more`, in place of any with the same names."""
    if ARVIZ_1:
        idata.update(more.children)
    else:
        idata.extend(more, join="right")


def convergence(draws: Array) -> dict[str, float]:
    """R-hat and effective sample sizes of one parameter's (chain, draw) array."""
    if ARVIZ_1:
        tail = az.ess(draws, method="tail", prob=(0.05, 0.95))
    else:
        tail = az.ess(draws, method="tail")
    r_hat = az.rhat(draws) if len(draws) > 1 else np.nan
    return {"ess_bulk": float(az.ess(draws)), "ess_tail": float(tail), "r_hat": float(r_hat)}


def smoothed_weights(log_weights: Array) -> tuple[Array, Array]:
    """Pareto-smoothed log weights along the last axis, and the Pareto shapes of their tails."""
    # Weights that hardly vary, or that take a few values only, have no tail to fit or to smooth.
    largest = np.sort(log_weights, axis=-1)[:, -max(log_weights.shape[1] // 50, 5) :]
    varied = (np.ptp(log_weights, axis=-1) > 1e-6) & ((np.diff(largest) > 0).sum(axis=-1) > 1)
    smoothed, shapes = log_softmax(log_weights, axis=-1), np.zeros(len(log_weights))
    if not varied.any():
        return smoothed, shapes
    if ARVIZ_1:
        from arviz_stats.base import array_stats

        smoothed[varied], shapes[varied] = array_stats.psislw(-log_weights[varied])
    else:
        smoothed[varied], shapes[varied] = az.psislw(log_weights[varied])
    return smoothed, shapes


def kernel_density(values: Array) -> tuple[Array, Array]:
    """ArviZ's density estimate, as a grid and heights."""
    if ARVIZ_1:
        from arviz_stats.base import array_stats

        return array_stats.kde(values)[:2]
    return az.kde(values)


def pair_panels(idata: Any, count: int, colour: str) -> Any:
    """ArviZ's pair plot, as a square of axes with the marginals on its diagonal."""
    size, dots = (1.2 + 2.0 * count,) * 2, {"color": colour, "alpha": 0.15}
    if not ARVIZ_1:
        look = {"scatter_kwargs": {**dots, "s": 5}, "marginal_kwargs": {"color": colour}}
        return az.plot_pair(idata, marginals=True, figsize=size, textsize=10, **look)
    visuals = {"scatter": {**dots, "size": 5}, "dist": {"color": colour}}
    layout = {"figsize": size, "layout": "constrained"}
    drawn = az.plot_pair(idata, backend="matplotlib", visuals=visuals, figure_kwargs=layout)
    return np.reshape(drawn.viz["figure"].item().axes, (count, count))


def sideways(number: int, count: int) -> bool:
    """Whether that marginal of `pair_panels` has its variable on the vertical axis."""
    return not ARVIZ_1 and (number, count) == (1, 2)


def trace_panels(idata: Any, count: int, colours: Sequence[str]) -> Any:
    """ArviZ's trace plot, as a row for each variable: its marginal, then its trace."""
    layout = {"figsize": (10, 0.4 + 1.9 * count), "layout": "constrained"}
    chains = [colours[i % len(colours)] for i in range(idata.posterior.sizes["chain"])]
    if not ARVIZ_1:
        look = {"chain_prop": {"color": chains}, "compact": False}
        return az.plot_trace(idata, figsize=layout.pop("figsize"), backend_kwargs=layout, **look)
    drawn = az.plot_trace_dist(
        idata,
        backend="matplotlib",
        compact=False,
        color=chains,
        visuals={"trace": {"width": 0.5, "alpha": 0.6}},
        figure_kwargs=layout,
    )
    return np.reshape(drawn.viz["figure"].item().axes, (count, 2))
