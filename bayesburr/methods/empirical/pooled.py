"""The results of groups that share one estimated prior."""

from collections.abc import Hashable, ItemsView, Iterator, KeysView, ValuesView
from typing import Any, NoReturn

import pandas as pd

from bayesburr import conveniences
from bayesburr.common.errors import unknown
from bayesburr.methods.bayes.conjugate import ConjugateFit
from bayesburr.model.conjugacy import statistics
from bayesburr.results.display import Displayed
from bayesburr.results.table import Table, explained


class PooledFit(Displayed):
    """Each group's empirical-Bayes result, under a prior estimated from them all.

    Index it, and loop over it, like the list or dict that was fitted.

    Attributes
    ----------
    hyper : dict
        The shared gamma prior's ``"shape"`` and ``"rate"``.
    notes : tuple of str

    Examples
    --------
    >>> stations = {"north": bb.Records([1.2, 2.6, 6.5]), "south": bb.Records([0.4, 0.9, 1.1, 1.3])}
    >>> pooled = bb.fit(stations, "burr12", "eb", fixed={"c": 3, "scale": 1})
    >>> pooled.summary()[["alone", "estimate"]].round(2)
           alone  estimate
    group
    north   0.53      0.73
    south   3.44      2.51
    estimate: posterior mean
    >>> prediction = pooled["north"].predict_record()
    """

    def __init__(self, fits: dict[Hashable, ConjugateFit], as_list: bool) -> None:
        self._fits, self._as_list = fits, as_list
        self._first = next(iter(fits.values()))
        self.hyper = dict(self._first.hyper)
        self.notes = tuple(dict.fromkeys(note for fit in fits.values() for note in fit.notes))

    def __getitem__(self, label: Any) -> ConjugateFit:
        if self._as_list:
            return list(self._fits.values())[label]
        if label not in self._fits:
            raise KeyError(str(unknown("group", label, self._fits)))
        return self._fits[label]

    def __getattr__(self, name: str) -> NoReturn:
        # This also lets a type checker pass `load(path).estimate`, which can only be a fit's.
        raise AttributeError(f"Pooled groups have no {name!r}. Ask one of them: pooled[label].")

    def __len__(self) -> int:
        return len(self._fits)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fits.values() if self._as_list else self._fits)

    def keys(self) -> KeysView[Any]:
        """The groups' labels; their places, for a list."""
        return self._fits.keys()

    def values(self) -> ValuesView[ConjugateFit]:
        """The groups' results."""
        return self._fits.values()

    def items(self) -> ItemsView[Any, ConjugateFit]:
        """Pairs of a label and its result."""
        return self._fits.items()

    def save(self, path: Any) -> None:
        """Write every group's result to one netCDF file, as `Fit.save` does."""
        conveniences.save(list(self.values()), path, list(self.keys()), self._as_list)

    def plot(
        self, ax: Any = None, prob: float = 0.95, *, label: str | None = None, color: Any = None
    ) -> Any:
        """Draw each group's multiplier alone and pooled, and return the axes."""
        mean, table = self.hyper["shape"] / self.hyper["rate"], self.summary(prob)
        return conveniences.plot_pooled(
            table, self._first._gamma.name, mean, ax, prob, label=label, color=color
        )

    def summary(self, prob: float = 0.95) -> Table:
        """Return each group's multiplier: fitted ``alone``, then shrunken, with its interval."""
        rows = []
        for fit in self._fits.values():
            events, exposure = statistics(fit._family, fit.data, fit._gamma.others)
            shrunken = fit.summary(prob).loc[fit._gamma.name]
            rows.append(
                {
                    "events": fit.data._rows.total(fit.data._rows.exact),
                    "alone": events / exposure,
                    **shrunken,
                }
            )
        table = pd.DataFrame(rows, index=pd.Index(list(self._fits), name="group"))
        return explained(table, {"estimate": "posterior mean"})

    @property
    def _title(self) -> str:
        return f"{self._first._title}: {self._first._gamma.name} in {len(self)} groups"

    def _facts(self) -> list[tuple[str, str]]:
        shared = ", ".join(f"{name} = {v:g}" for name, v in self._first._estimated.items())
        facts = [fact for fact in self._first._facts() if fact[0] in ("fixed", "prior")]
        return [*facts, *[("shared", shared)] * bool(shared), ("estimate", "posterior mean")]
