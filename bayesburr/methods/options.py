"""The arguments of `fit` as an editor sees them, by method."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from numpy.typing import NDArray

from bayesburr.common.checks import Seed
from bayesburr.observations import Data

Classical: TypeAlias = Literal["mle", "umvue", "ls", "wls", "percentile", "mps", "cvm", "ad"]
Formula: TypeAlias = str | Mapping[str, str]
Trend: TypeAlias = str | Sequence[str]
Groups: TypeAlias = Mapping[Any, Any] | Sequence[Data | Sequence[float] | NDArray[Any]]


class Options(TypedDict, total=False):
    """Those of every method."""

    formula: Formula | None
    trend: Trend | None
    fixed: Mapping[str, float] | None
    seed: Seed
    progressbar: bool


class ClassicalOptions(Options, total=False):
    """`form` is for ``"percentile"``."""

    form: str


class MapOptions(Options, total=False):
    """Those of ``"map"``."""

    priors: Mapping[Any, Any] | None


class EmpiricalOptions(Options, total=False):
    """Those of ``"eb"``."""

    hyper: str | None
    draws: int
    chains: int


class SamplerOptions(Options, total=False):
    """Those of ``"bayes"`` under the default priors, which are never conjugate."""

    engine: Literal["nuts", "importance"]
    draws: int
    tune: int
    chains: int
    target_accept: float
