"""A family with numbers in it, and every property that follows."""

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from bayesburr import conveniences
from bayesburr.common.arrays import Floats, Number
from bayesburr.common.errors import InputError
from bayesburr.distributions.causes import Causes
from bayesburr.distributions.entropy import Entropy
from bayesburr.distributions.inequality import Inequality
from bayesburr.distributions.information import expected_information
from bayesburr.distributions.law import common_shape
from bayesburr.distributions.ordered import Ordered
from bayesburr.distributions.orderings import Orderings
from bayesburr.distributions.shape import Shape
from bayesburr.distributions.tails import Tails
from bayesburr.families import resolve
from bayesburr.families.windowed import Windowed


@overload
def distribution(family: object, /, **params: float) -> "Distribution[float]": ...
@overload
def distribution(family: object, /, **params: ArrayLike) -> "Distribution[Floats]": ...
def distribution(family: object, /, **params: ArrayLike) -> "Distribution":
    """Return a family with numbers in it.

    Parameters
    ----------
    family : str, PyMC class or Family
        Such as ``"burrx"``, ``"burr12"``, ``"obbx"``, ``"bmw"`` or ``"weibull"``.
    **params : array_like
        The parameters by name. Arrays broadcast against each other and against arguments.

    Returns
    -------
    Distribution

    Examples
    --------
    >>> life = bb.distribution("burr12", c=2, k=3)
    >>> life.cdf([1, 2])
    array([0.875, 0.992])
    """
    found = resolve(family)
    values = found.checked(params)
    common_shape({name: value.shape for name, value in values.items()})
    return Distribution(found, values)


class Distribution(
    Inequality[Number],
    Ordered[Number],
    Tails[Number],
    Entropy[Number],
    Shape[Number],
    Causes[Number],
    Orderings[Number],
):
    """A law on the positive numbers, made by `distribution`.

    Every method broadcasts over the parameters and its own arguments. A quantity whose integral
    diverges is inf (-inf for a Rényi entropy of order above 1). One that would be a ratio of
    infinities, or is conditioned on an impossible event, is nan.

    Attributes
    ----------
    name : str
        The family's name.
    params : dict
        The parameters.

    Examples
    --------
    >>> life = bb.distribution("burrx", alpha=[1, 2], lam=0.01)
    >>> life.ppf(0.1).round(1)
    array([32.5, 61.7])
    """

    def fisher_information(self) -> Floats:
        """One observation's Fisher information, on two new last axes in the parameters' order."""
        if isinstance(self._family, Windowed):
            raise InputError("For the information in a window, fit data with entry= or cutoff=.")
        names = list(self._values)
        matrices = [
            expected_information(self._family, self._take(i)._values, names, lambda h: np.exp(-h))
            for i in np.ndindex(self._shape)
        ]
        return np.reshape(matrices, (*self._shape, len(names), len(names)))

    def plot(
        self,
        kind: str = "pdf",
        ax: Any = None,
        *,
        x: ArrayLike | None = None,
        label: str | None = None,
        color: Any = None,
    ) -> Any:
        """Draw one line for each set of parameters, and return the axes.

        Parameters
        ----------
        kind : {"pdf", "cdf", "sf", "hazard", "cumhazard"}
        ax : matplotlib.axes.Axes, optional
        x : array_like, optional
            Where to evaluate the function.
        label, color : optional
            As for `Fit.plot`.

        Examples
        --------
        >>> ax = bb.distribution("burrx", alpha=[0.3, 1, 4], lam=1).plot("hazard")
        """
        return conveniences.plot_shapes(self, kind, ax, x, label=label, color=color)
