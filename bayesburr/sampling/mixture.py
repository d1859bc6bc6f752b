"""A mixture of Student laws, from which draws are proposed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesburr.common.arrays import Floats, Indices
from bayesburr.families.namespace import Array

_DEGREES = 5  # heavy enough to cover a skewed mode


class Frame(NamedTuple):
    """A centre and axes, in which a mode is roughly standard normal: ``centre + axes @ z``."""

    centre: Array
    axes: Array

    @classmethod
    def of(cls, points: Floats) -> "Frame":
        centres, axes = _moments(points, np.ones((1, len(points))))
        return cls(centres[0], axes[0])

    def place(self, z: Floats) -> Array:
        return self.centre + z @ self.axes.T

    def squared_distance(self, points: Floats) -> Array:
        return (((points - self.centre) @ np.linalg.inv(self.axes).T) ** 2).sum(axis=-1)

    @property
    def log_volume(self) -> float:
        return float(np.linalg.slogdet(self.axes)[1])


def _moments(points: Floats, members: Floats) -> tuple[Floats, Floats]:
    """The centres and axes of the points that each line of `members` marks."""
    shares = members / np.maximum(members.sum(axis=1, keepdims=True), 1)
    centres = shares @ points
    gaps = np.ascontiguousarray(points.T) - centres[..., None]
    variances, axes = np.linalg.eigh((gaps * shares[:, None]) @ gaps.mT)
    return centres, axes * np.sqrt(np.maximum(variances, 1e-24))[:, None]


class Mixture(NamedTuple):
    """Student laws, with the centres and axes of their frames along the first axis."""

    centres: Floats
    axes: Floats
    weights: Floats

    @classmethod
    def of(cls, frames: Sequence[Frame], weights: Array = 1.0) -> "Mixture":
        centres, axes = map(np.array, zip(*frames, strict=True))
        weights = np.broadcast_to(weights, len(frames))
        return cls(centres, axes, weights / weights.sum())

    @classmethod
    def fitted(cls, frames: Sequence[Frame], points: Floats, passes: int = 5) -> "Mixture":
        """Fit one law for each of `frames` to the points that it explains best."""
        mixture = first = cls.of(frames)
        for _ in range(passes):
            members = mixture.labels(points) == np.arange(len(frames))[:, None]
            counts, (centres, axes) = members.sum(axis=1), _moments(points, members)
            few = counts <= 10 * points.shape[1]
            centres[few], axes[few] = mixture.centres[few], mixture.axes[few]
            # Every mode keeps enough weight to be proposed, however few points it has so far.
            mixture = cls(centres, axes, 0.8 * counts / len(points) + 0.2 * first.weights)
        return mixture

    @property
    def frames(self) -> list[Frame]:
        return list(map(Frame, self.centres, self.axes))

    def _log_parts(self, points: Floats) -> Floats:
        d = points.shape[-1]
        gaps = np.ascontiguousarray(points.reshape(-1, d).T) - self.centres[..., None]
        z = np.linalg.inv(self.axes) @ gaps
        heights = np.log(self.weights) - np.linalg.slogdet(self.axes)[1]
        falls = (_DEGREES + d) / 2 * np.log(1 + np.einsum("kdn,kdn->kn", z, z) / _DEGREES)
        return (heights[:, None] - falls).reshape(len(heights), *points.shape[:-1])

    def labels(self, points: Floats) -> Indices:
        return self._log_parts(points).argmax(axis=0)

    def log_density(self, points: Floats) -> Floats:
        half, parts = points.shape[-1] / 2, self._log_parts(points)
        constant = np.log(special.poch(_DEGREES / 2, half)) - half * np.log(_DEGREES * np.pi)
        top = parts.max(axis=0)
        return top + np.log(np.exp(parts - top).sum(axis=0)) + constant

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        z = rng.standard_normal((count, self.centres.shape[1]))
        z /= np.sqrt(rng.chisquare(_DEGREES, (count, 1)) / _DEGREES)
        chosen = rng.choice(len(self.weights), count, p=self.weights)
        return self.centres[chosen] + np.einsum("nij,nj->ni", self.axes[chosen], z)
