"""Random replicates in blocks, spread by joblib, with one answer for any number of workers."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from bayesburr.common.checks import is_number
from bayesburr.common.errors import InputError, collected, warn

Result = TypeVar("Result")

_VALUES_A_BLOCK = 50_000  # bounds the memory, and is ample for vectorising


class Block(NamedTuple):
    """Some replicates, and the key of their random stream."""

    size: int
    key: tuple[int, ...]

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(self.key)

    def parts(self, size: int) -> list["Block"]:
        """Blocks of at most `size`. A key ends with the number of its first replicate."""
        *key, first = self.key
        starts = range(0, self.size, size)
        return [Block(min(size, self.size - start), (*key, first + start)) for start in starts]


def block_size(units: int, most: int) -> int:
    return int(np.clip(_VALUES_A_BLOCK // units, 1, most))


def blocks(total: int, units: int, key: Sequence[int], most: int = 500) -> list[Block]:
    """Split replicates of `units` values each. The split depends on the job, not the workers."""
    return Block(total, (*key, 0)).parts(block_size(units, most))


def run(
    work: Callable[[Block], Result], todo: Sequence[Block], n_jobs: int | None, progressbar: bool
) -> Iterator[Result]:
    """Yield each block's result, in order."""
    if n_jobs is not None and not (is_number(n_jobs) and n_jobs == int(n_jobs) != 0):
        raise InputError(f"n_jobs must be a number of workers, or -1 for all; got {n_jobs!r}.")
    results: Iterable[Any] = map(work, todo)
    # With no n_jobs, only an enclosing joblib.parallel_config can ask for workers.
    if n_jobs not in (None, 1) or (n_jobs is None and "joblib" in sys.modules):
        from joblib import Parallel, delayed

        # Dask hashes the function, and hangs if it cannot, so `work` travels as an argument.
        calls = (delayed(_with_warnings)(work, block) for block in todo)
        results = map(_reissued, Parallel(n_jobs, return_as="generator")(calls))
    if not progressbar or len(todo) < 2:
        yield from results
        return

    from tqdm import tqdm

    with tqdm(total=sum(block.size for block in todo), unit=" runs", delay=2, leave=False) as bar:
        for block, result in zip(todo, results, strict=True):
            bar.update(block.size)
            yield result


def _with_warnings(work: Callable[[Block], Result], block: Block) -> tuple[Result, list[str]]:
    """A worker's warnings travel with its result: only the caller knows if they are wanted."""
    with collected() as messages:
        return work(block), messages


def _reissued(outcome: tuple[Result, list[str]]) -> Result:
    result, messages = outcome
    for message in messages:
        warn(message)
    return result
