"""Which long climbs of a search to give up."""

import numpy as np

from bayesburr.common.arrays import Flags, Floats
from bayesburr.optimise.newton import SETTLED, Ascent

_PATIENCE = 6  # the further reviews for which a climb is trusted to keep its pace
_STALLED = 1e-7  # a climb that gains less between reviews is moved only by rounding


class Review:
    """The progress of equally many climbs for each of some data sets."""

    def __init__(self, sets: int, to_beat: Floats | float) -> None:
        self._sets, self._to_beat = sets, to_beat
        self._before: Floats | float = -np.inf

    def given_up(self, ends: Ascent, spikes: Flags) -> Flags:
        """Those that have stalled, or will not pass `to_beat` or another's summit."""
        settled = ends.promise < SETTLED
        summits = np.where(settled & ~spikes, ends.value, -np.inf).reshape(self._sets, -1)
        bar = np.maximum(summits.max(axis=1), self._to_beat).repeat(summits.shape[1])
        with np.errstate(invalid="ignore"):
            pace, self._before = ends.value - self._before, ends.value.copy()
            hoped = ends.value + np.where(settled, 0.0, _PATIENCE * pace)
        return (hoped < bar) | (pace < _STALLED)
