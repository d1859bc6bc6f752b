"""NUTS by nutpie, in well-scaled coordinates, on a model compiled once for each structure.

The sampled density is that of `bayesburr.ppl.model`, carried into `Coordinates`. Data, fixed
values and the priors' numbers enter as ``pm.Data``, so a second fit of the same kind
swaps them in and skips the compile.
"""

from collections import OrderedDict
from collections.abc import Hashable, Mapping
from copy import copy
from itertools import count, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
import nutpie
import pymc as pm
import pytensor.tensor as pt

from bayesburr.common.arrays import Floats
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.families.parameter import Landmarks
from bayesburr.model.coordinates import Coordinates
from bayesburr.optimise.posterior import LogPosterior
from bayesburr.ppl.namespace import PYTENSOR
from bayesburr.ppl.prior_forms import COMPILING
from bayesburr.sampling.compiling import compile_model
from bayesburr.sampling.mixture import Frame

_STATISTICS = ("energy", "depth", "n_steps", "step_size", "mean_tree_accept")
_FLAGS = ("diverging", "maxdepth_reached")
# Settings of nutpie that only one value suits: a fit is made from whole chains of NUTS, which run
# in coordinates of their own, so that nothing else in nutpie's trace would describe the parameters.
_HELD = {
    "sampler": "nuts",
    "save_warmup": False,
    "return_raw_trace": False,
    "blocking": True,
    "zarr_store": None,
}
_KEPT_MODELS = 32  # compiled ones, of which the least recently used goes first
_compiled: OrderedDict[Hashable, Any] = OrderedDict()


class Chains(NamedTuple):
    """Coordinates of shape (chain, draw, d), and the sampler's statistics with any effects."""

    points: Array
    stats: dict[str, Array]

    @classmethod
    def interleaved(cls, runs: list["Chains"]) -> "Chains":
        """The first chain of each run, then the second of each, and so on."""

        def join(parts: list[Array]) -> Array:
            return np.stack(parts, axis=1).reshape(-1, *parts[0].shape[1:])

        stats = {name: join([run.stats[name] for run in runs]) for name in runs[0].stats}
        return cls(join([run.points for run in runs]), stats)

    @property
    def flat(self) -> Array:
        return self.points.reshape(-1, self.points.shape[-1])

    def first(self, number: int) -> "Chains":
        return Chains(self.points[:number], {name: s[:number] for name, s in self.stats.items()})

    def thinned(self, step: int) -> "Chains":
        """Every `step`-th draw, flagged if any step that it stands for was."""
        stats = {name: values[:, ::step] for name, values in self.stats.items()}
        for name in stats.keys() & _FLAGS:
            stats[name] = self.stats[name].reshape(len(self.points), -1, step).any(-1)
        return Chains(self.points[:, ::step], stats)


def _data(posterior: LogPosterior, frame: Frame) -> Array:
    """All that differs between fits, as one vector: each further one costs time to compile."""
    model, terms = posterior.model, posterior.likelihood.terms
    fixed = [model.fixed[name] for name in sorted(model.fixed)]
    lengths = [term.weight.size for term in terms]
    columns = [column for term in terms for column in (term.weight, *term.times)]
    scalars = [frame.centre, frame.axes, posterior.marks, fixed, model.prior_numbers, lengths]
    return np.concatenate([*scalars, *columns], axis=None)


def sampled_model(posterior: LogPosterior, coordinates: Coordinates, frame: Frame) -> pm.Model:
    model, terms, d = posterior.model, posterior.likelihood.terms, len(coordinates.names)
    with pm.Model(model=None, check_bounds=False) as built:
        data, place = pm.Data("data", _data(posterior, frame)), count()
        centre = [data[next(place)] for _ in range(d)]
        axes = [[data[next(place)] for _ in range(d)] for _ in range(d)]
        marks = Landmarks(*(data[next(place)] for _ in Landmarks._fields))
        fixed = {name: data[next(place)] for name in sorted(model.fixed)}
        model, coordinates = (
            model.with_prior_numbers(lambda _: data[next(place)]),
            copy(coordinates),
        )
        coordinates.bounds = {name: model.priors[name].bounds for name in coordinates.bounds}  # type: ignore[misc]
        lengths = [data[next(place)].astype("int64") for _ in terms]

        z = pm.Flat("z", shape=d)
        point = [centre[i] + sum(axes[i][j] * z[j] for j in range(d)) for i in range(d)]
        params, log_jacobian = coordinates.parameters(PYTENSOR, point, fixed, marks)
        total = log_jacobian + model.log_prior(PYTENSOR, params, marks)
        start = next(place)
        for term, length in zip(terms, lengths, strict=True):
            edges = [start + i * length for i in range(2 + len(term.times))]
            weight, *times = (data[low:high] for low, high in pairwise(edges))
            total += pt.sum(
                weight * model.log_chances(PYTENSOR, params, term._replace(times=tuple(times)))
            )
            start = edges[-1]
        pm.Potential("log_posterior", total)
    return built


class Graph(Protocol):
    """A posterior in one frame, as nutpie needs it."""

    @property
    def key(self) -> Hashable:
        """Equal for graphs that differ only in their `data`."""

    @property
    def data(self) -> dict[str, Any]: ...

    def build(self) -> pm.Model: ...

    def effects(self, drawn: Mapping[str, Any]) -> dict[str, Floats]: ...


class PlainGraph(NamedTuple):
    """That of a model without a formula."""

    posterior: LogPosterior
    coordinates: Coordinates
    frame: Frame

    @property
    def key(self) -> Hashable:
        posterior, coordinates, _ = self
        kinds = tuple(term.kind for term in posterior.likelihood.terms)
        chart = tuple(coordinates.names), coordinates.pivot, coordinates.by_level
        return posterior.model.structure, chart, kinds

    @property
    def data(self) -> dict[str, Any]:
        return {"data": _data(self.posterior, self.frame)}

    def build(self) -> pm.Model:
        return sampled_model(*self)

    def effects(self, drawn: Mapping[str, Any]) -> dict[str, Floats]:
        return {}


def _compiled_model(graph: Graph) -> Any:
    if (key := graph.key) not in _compiled:
        _compiled[key] = compile_model(graph.build())
    _compiled.move_to_end(key)
    while len(_compiled) > _KEPT_MODELS:
        _compiled.popitem(last=False)
    return _compiled[key].with_data(**graph.data)


def checked_settings(passed: Mapping[str, Any]) -> dict[str, Any]:
    """The user's settings for ``nutpie.sample``, less those that are held."""
    for name, held in _HELD.items():
        if passed.get(name, held) != held:
            raise InputError(
                f"A fit keeps only the finished draws of NUTS, so {name} must be {held!r}. For "
                "other uses of the sampler, fit without it and pass fit.model to pm.sample."
            )
    return {name: value for name, value in passed.items() if name not in _HELD}


def run_nuts(graph: Graph, frame: Frame, seed: int, **settings: Any) -> Chains:
    """Sample, passing `settings` to ``nutpie.sample``."""
    with COMPILING:
        model = _compiled_model(graph)
    try:
        sampler = nutpie.sample(model, seed=seed, save_warmup=False, blocking=False, **settings)
    except (AttributeError, ImportError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"The sampler refused an option: {error}") from None
    try:
        trace = sampler.wait()
    except KeyboardInterrupt:
        # Left to itself nutpie would hand back the unfinished chains as a result.
        sampler.cancel()
        raise
    except RuntimeError as error:
        raise InputError(
            f"The sampler stopped: {error}. Check any options that you gave it, and the priors "
            "and fixed values against the unit of the data."
        ) from error
    kept = [name for name in (*_FLAGS, *_STATISTICS) if name in trace.sample_stats]
    stats = {name: trace.sample_stats[name].values for name in kept}
    return Chains(frame.place(trace.posterior["z"].values), stats | graph.effects(trace.posterior))
