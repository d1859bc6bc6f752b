"""A family as a part of another, in which its parameters may go by other names."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from bayesburr.families.family import Family, Spike
from bayesburr.families.namespace import Array, Formula, Parameters
from bayesburr.families.parameter import Anchor, Multiplier, Parameter

T = TypeVar("T")


def distinct_names(owners: Mapping[str, Iterable[str]]) -> dict[str, dict[str, str]]:
    """For each owner of parameters, the name that each goes by in the whole.

    A name that several owners use is prefixed with the owner's label, as in ``wear_scale``, and
    numbered if that too is taken. The law that a construction wraps has the label "", and keeps
    its names.
    """
    listed = {label: list(names) for label, names in owners.items()}
    uses = Counter(name for names in listed.values() for name in names)
    taken, found = set(uses), {}
    for label, names in listed.items():
        found[label] = {name: name for name in names}
        for name in (name for name in names if label and uses[name] > 1):
            new, number = f"{label}_{name}", 1
            while new in taken:
                new = f"{label}_{name}{(number := number + 1)}"
            taken.add(new)
            found[label][name] = new
    return found


class Part:
    """What a family declares, under the `names` that its parameters have in the whole.

    Its formulas take all the parameters of the whole, and use their own.
    """

    def __init__(self, family: Family, names: Mapping[str, str] | None = None) -> None:
        self.family = family
        self.names = dict(names or {name: name for name in family.parameters})
        self.level, self.log_hazard = self.taking(family.level), self.taking(family.log_hazard)
        self.logpdf = self.taking(family.logpdf)
        self.log_quantile = self.taking(family.log_quantile)
        self.near_zero = self.taking(family.near_zero) if family.near_zero else None
        self.threshold = self.names.get(family.threshold or "")
        self.held = self.renamed(family.held)

    def own(self, params: Parameters) -> dict[str, Array]:
        """The part's share of the parameters, under the names that its family knows."""
        return {name: params[new] for name, new in self.names.items() if new in params}

    def renamed(self, values: Mapping[str, T]) -> dict[str, T]:
        return {self.names[name]: value for name, value in values.items() if name in self.names}

    def taking(self, formula: Formula) -> Formula:
        """One of the family's formulas, as a formula of the whole."""

        def of_the_whole(*args: Any, **params: Array) -> Array:
            return formula(*args, **self.own(params))

        return of_the_whole

    @property
    def parameters(self) -> list[Parameter]:
        return [p.named(self.names[p.name]) for p in self.family.parameters.values()]

    @property
    def anchors(self) -> dict[str, Anchor]:
        anchors = self.renamed(self.family.anchors)
        return {name: a._replace(log_unit=self.taking(a.log_unit)) for name, a in anchors.items()}

    @property
    def multiplier(self) -> Multiplier | None:
        found = self.family.multiplier
        return found._replace(name=self.names[found.name]) if found else None

    @property
    def spike(self) -> Spike | None:
        if not (spike := self.family.spike):
            return None
        possible = (needed for needed in spike.needs if set(needed) <= set(self.names))
        return spike._replace(needs=tuple(tuple(self.names[n] for n in each) for each in possible))
