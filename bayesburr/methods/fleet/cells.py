"""A large fleet as a few hundred cells, within each of which units run much the same risk."""

import heapq
from collections.abc import Sequence

import numpy as np

from bayesburr.common.arrays import Flags, Floats, Indices
from bayesburr.methods.fleet.units import Fleet

_CELLS_A_GROUP = 6  # the fewest, on average, however many groups there are


def condensed(fleet: Fleet, probes: Floats, most: int) -> tuple[Fleet, Floats]:
    """A unit to stand for each cell, and the factor on its hazard that gives the cell's mean.

    `probes` holds every row's chance under a few plausible laws. No cell spans two groups, whose
    effects are independent.
    """
    places = np.arcsin(np.sqrt(probes))  # on which a binomial's noise is the same everywhere
    places -= places[:, :1].copy()  # or the rounding of a constant row would outweigh the rest
    places /= np.maximum(places.std(axis=1, keepdims=True), 1e-300)
    order = np.argsort(groups := fleet.groups, kind="stable")
    first = np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
    cells = _divided(places, fleet.counts, first, max(most, _CELLS_A_GROUP * len(first)))

    def mean(values: Floats, rows: Indices) -> Floats:
        return values[:, rows] @ fleet.counts[rows] / fleet.counts[rows].sum()

    def central(rows: Indices) -> int:
        return rows[((places[:, rows].T - mean(places, rows)) ** 2).sum(axis=1).argmin()]

    chosen = np.array([central(rows) for rows in cells])
    wanted, own = (
        -np.log1p(-np.minimum(each, 1 - 1e-15)).sum(axis=0)
        for each in (np.transpose([mean(probes, rows) for rows in cells]), probes[:, chosen])
    )
    count = np.array([fleet.counts[rows].sum() for rows in cells])
    factor = np.divide(wanted, own, out=np.ones(len(own)), where=own > 0)
    return fleet.at(chosen)._replace(counts=count), factor


def _divided(places: Floats, count: Floats, cells: Sequence[Indices], most: int) -> list[Indices]:
    """Halve whichever cell is most scattered, until there are enough."""

    def entry(rows: Indices) -> tuple[float, int, Indices, Flags]:
        own, weight = places[:, rows], count[rows]
        apart = own - (own @ weight / weight.sum())[:, None]
        scatter = apart**2 @ weight
        above = apart[scatter.argmax()] > 0
        divisible = above.any() and not above.all()
        return -scatter.sum() * divisible, rows[0], rows, above

    heap = sorted(map(entry, cells))
    while len(heap) < most and heap[0][0] < 0:
        *_, rows, above = heapq.heappop(heap)
        for half in (rows[above], rows[~above]):
            heapq.heappush(heap, entry(half))
    return [rows for _, _, rows, _ in heap]
