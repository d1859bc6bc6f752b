"""A study's replicates, cut into pieces for workers and checkpoints."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bayesburr.common import parallel
from bayesburr.common.arrays import Floats
from bayesburr.common.parallel import Block
from bayesburr.distributions import Distribution
from bayesburr.families.namespace import Array
from bayesburr.studies.checkpoint import Checkpoint
from bayesburr.studies.design import Design
from bayesburr.studies.estimators import Asked, Estimator
from bayesburr.studies.forecasts import Forecast

_MOST_DRAWN = 250  # data sets from one random stream


@dataclass(frozen=True)
class Work:
    """What a worker does with a piece, whose key is (seed, setting, n, first replicate).

    Data are drawn in blocks that do not depend on the methods, so adding a method leaves the
    others' figures alone. Slow methods take a block in several pieces.
    """

    laws: list[Distribution]
    design: Design
    estimators: list[list[Estimator]]
    asked: Asked
    prob: float
    count: int

    def _pieces(self, seed: int, setting: int, n: int) -> Iterator[Block]:
        most = min(estimator.fits_a_piece or _MOST_DRAWN for estimator in self.estimators[setting])
        for block in parallel.blocks(self.count, n, (seed, setting, n), _MOST_DRAWN):
            yield from block.parts(most)

    def __call__(self, piece: Block) -> Floats:
        seed, setting, n, first = piece.key
        full = parallel.block_size(n, _MOST_DRAWN)
        start = first % full
        block = Block(min(full, self.count - first + start), (seed, setting, n, first - start))
        size, rng = block.size, block.generator()
        own = np.s_[start : start + piece.size]
        law = self.laws[setting]
        drawn = self.design.draw(law, n, size, rng)
        batch, seeds = drawn[own], rng.integers(2**53, size=size)[own]
        results = [
            estimator(self.design, batch, self.asked, self.prob, seeds)
            for estimator in self.estimators[setting]
        ]
        found = np.stack(results, axis=1)
        if not self._forecasts:
            return found
        outcomes = np.transpose([each.outcomes(law, drawn, rng)[own] for each in self._forecasts])
        shape = *found.shape[:2], len(self._forecasts), 4
        return np.concatenate([found, np.broadcast_to(outcomes[:, None, :, None], shape)], axis=2)

    @property
    def _forecasts(self) -> Sequence[Forecast]:
        return self.estimators[0][0].forecasts

    def run(
        self,
        sizes: list[int],
        seed: int,
        store: Checkpoint | None,
        n_jobs: int | None,
        progressbar: bool,
    ) -> dict[tuple[int, int], Array]:
        """For each setting and n, an array (replicates, methods, quantities, 4).

        The predictions follow the quantities, and then come the values that were predicted.
        """
        shape = self.count, len(self.estimators[0]), len(self.asked) + 2 * len(self._forecasts), 4
        found = {(i, n): np.empty(shape) for i in range(len(self.laws)) for n in sizes}

        def place(piece: Block) -> Array:
            _, setting, n, first = piece.key
            return found[setting, n][first : first + piece.size]

        todo = []
        for setting, n in found:
            for piece in self._pieces(seed, setting, n):
                saved = store.load(piece) if store else None
                if saved is not None and saved.shape == place(piece).shape:
                    place(piece)[:] = saved
                else:
                    todo.append(piece)
        for piece, results in zip(todo, parallel.run(self, todo, n_jobs, progressbar), strict=True):
            place(piece)[:] = results
            if store:
                store.save(piece, results)
        return found
