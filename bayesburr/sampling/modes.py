"""A posterior's modes, and a mixture of Student laws that covers them."""

from typing import NamedTuple

import numpy as np
from scipy import special

from bayesburr.common.arrays import Floats, Indices
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array
from bayesburr.model.likelihood import ONLY
from bayesburr.optimise.newton import derivatives
from bayesburr.optimise.problem import Problem

_NEGLIGIBLE = 9.0  # a mode whose Laplace mass is exp(-9) of the largest is left out
_MOST_MODES = 4
_STARTS = (0, 2, 4, 8, 32, 48)  # of a posterior's search, by number of parameters
_MINOR = 0.02  # a mode with a smaller share of the draws is sampled but not reported
_WIDEST = 2.0  # the largest standard deviation that curvature alone is trusted to give
_DEGREES = 5  # of the Student laws: heavy enough to cover a skewed mode


class Frame(NamedTuple):
    """A centre and axes, in which a mode is roughly standard normal: ``centre + axes @ z``."""

    centre: Array
    axes: Array

    @classmethod
    def of(cls, points: Array) -> "Frame":
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(points.T)))
        return cls(points.mean(axis=0), axes * np.sqrt(np.maximum(variances, 1e-24)))

    def place(self, z: Floats) -> Array:
        return self.centre + z @ self.axes.T

    def squared_distance(self, points: Floats) -> Array:
        return (((points - self.centre) @ np.linalg.inv(self.axes).T) ** 2).sum(axis=-1)

    @property
    def log_volume(self) -> float:
        return float(np.linalg.slogdet(self.axes)[1])


def find_modes(problem: Problem, starts: Floats) -> list[Frame]:
    """Climb from starts of shape (count, d); return the modes that matter, the heaviest first."""
    ends = problem.search(starts[None])
    points, values, promises = (part[0] for part in ends)
    frames: list[Frame] = []
    masses = []
    for i in np.argsort(-values):
        seen = any(frame.squared_distance(points[i]) < 1 for frame in frames)
        if seen or not np.isfinite(values[i]) or (frames and promises[i] > 1e-3):
            continue
        hessian = derivatives(problem, points[i, None], values[i, None], ONLY)[1][0]
        curvature, axes = np.linalg.eigh(-np.nan_to_num(hessian, posinf=0, neginf=0))
        frames.append(Frame(points[i], axes / np.sqrt(np.maximum(curvature, _WIDEST**-2))))
        masses.append(values[i] + frames[-1].log_volume)
    heaviest = np.argsort(masses)[::-1][:_MOST_MODES]
    return [frames[i] for i in heaviest if masses[i] > max(masses) - _NEGLIGIBLE]


def posterior_modes(problem: Problem) -> list[Frame]:
    starts = problem.starts(_STARTS[np.clip(len(problem.model.own), 1, 5)])[0]
    if not (frames := find_modes(problem, starts)):
        raise InputError(
            "The priors and fixed values give these data no probability. Check them against the "
            "unit of the data."
        )
    return frames


class Mixture(NamedTuple):
    """Student laws, one in each frame."""

    frames: list[Frame]
    weights: Array

    @classmethod
    def fitted(cls, frames: list[Frame], points: Floats) -> "Mixture":
        """Fit one law for each of `frames` to the points that it explains best."""
        mixture = cls(frames, np.full(len(frames), 1 / len(frames)))
        for _ in range(5):
            labels = mixture.labels(points)
            counts = np.bincount(labels, minlength=len(frames))
            frames = [
                Frame.of(points[labels == i]) if counts[i] > 10 * points.shape[1] else frame
                for i, frame in enumerate(frames)
            ]
            # Every mode keeps enough weight to be proposed, however few points it has so far.
            mixture = cls(frames, 0.8 * counts / len(points) + 0.2 / len(frames))
        return mixture

    def _log_parts(self, points: Floats) -> Floats:
        power = (_DEGREES + points.shape[-1]) / 2
        return np.array(
            [
                np.log(weight)
                - frame.log_volume
                - power * np.log1p(frame.squared_distance(points) / _DEGREES)
                for frame, weight in zip(self.frames, self.weights, strict=True)
            ]
        )

    def labels(self, points: Floats) -> Indices:
        return self._log_parts(points).argmax(axis=0)

    def log_density(self, points: Floats) -> Floats:
        half = points.shape[-1] / 2
        constant = np.log(special.poch(_DEGREES / 2, half)) - half * np.log(_DEGREES * np.pi)
        return np.logaddexp.reduce(self._log_parts(points), axis=0) + constant

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        z = rng.standard_normal((count, len(self.frames[0].centre)))
        z /= np.sqrt(rng.chisquare(_DEGREES, (count, 1)) / _DEGREES)
        chosen = rng.choice(len(self.frames), count, p=self.weights)
        return np.array([frame.place(z) for frame in self.frames])[chosen, np.arange(count)]


def mode_labels(mixture: Mixture, points: Floats) -> dict[str, Array]:
    """If several modes matter, the number of each draw's own, the heaviest being 0."""
    counts = np.bincount(mixture.labels(points).ravel())
    major = [i for i in np.argsort(-counts) if counts[i] >= _MINOR * counts.sum()]
    if len(major) < 2:
        return {}
    return {"mode": Mixture([mixture.frames[i] for i in major], counts[major]).labels(points)}
