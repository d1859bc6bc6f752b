"""The generators, each a map from a cdf G to another, F, as a chain of steps on the level."""

from collections.abc import Sequence
from typing import NamedTuple

from bayesburr.families.incomplete import gamma_log_kernel
from bayesburr.families.made import steps
from bayesburr.families.made.steps import FROM_ODDS, MIRROR, OVER, POWER, TIMES, TO_ODDS, Step
from bayesburr.families.namespace import Array, Formula, Namespace
from bayesburr.families.parameter import Multiplier, Parameter


class Generator(NamedTuple):
    """One generator.

    Attributes
    ----------
    early : callable or None
        ``early(xp, **own)`` is (p, log c) such that F behaves as c G^p where G is small.
    log_density : callable, optional
        ``log_density(xp, level, **own)``, the log of the slope of F against the level of G. Given
        only where it is much cheaper than the steps.
    keeps_base : bool
        Whether F is G at the parameters' typical values.
    """

    title: str
    parameters: Sequence[Parameter]
    steps: Sequence[Step]
    early: Formula | None
    multiplier: Multiplier | None = None
    log_density: Formula | None = None
    keeps_base: bool = True

    def forward(self, xp: Namespace, level: Array, **own: Array) -> tuple[Array, Array]:
        """The level of F from that of G, and the log of its slope."""
        total = 0.0
        for step in self.steps:
            level, log_slope = step.forward(xp, level, *_values(step, own))
            total = total + log_slope
        return level, total

    def back(self, xp: Namespace, level: Array, **own: Array) -> Array:
        for step in reversed(self.steps):
            assert step.back
            level = step.back(xp, level, *_values(step, own))
        return level


def _values(step: Step, own: dict[str, Array]) -> list[Array]:
    return [own[value] if isinstance(value, str) else value for value in step.values]


def _shapes(*names: str) -> list[Parameter]:
    """Shapes that overlap with the base's own in what they do, so have less room than usual."""
    return [Parameter(name, spread=1.0, sharpness=int(name == "nu")) for name in names]


def _raised(name: str) -> list[Step]:
    """The cdf to a power."""
    return [MIRROR, TIMES.of(name), MIRROR]


def _poisson_early(xp: Namespace, rate: Array) -> tuple[Array, Array]:
    size = xp.where(rate > 0, rate, -rate)
    return 1.0, xp.minimum(rate, 0.0) - steps.log_mean_decay(xp, size)


GENERATORS = {
    "exponentiated": Generator(
        "Exponentiated",
        _shapes("a"),
        _raised("a"),
        lambda xp, a: (a, 0.0),
        Multiplier("a", "logcdf"),
    ),
    "proportional_hazards": Generator(
        "Proportional-hazards",
        _shapes("b"),
        [TIMES.of("b")],
        lambda xp, b: (1.0, xp.log(b)),
        Multiplier("b", "logsf"),
    ),
    "kumaraswamy": Generator(
        "Kumaraswamy",
        _shapes("a", "b"),
        [*_raised("a"), TIMES.of("b")],
        lambda xp, a, b: (a, xp.log(b)),
        Multiplier("b", "logsf"),
    ),
    "topp_leone": Generator(
        "Topp-Leone",
        _shapes("a"),
        [TIMES.of(2.0), *_raised("a")],
        lambda xp, a: (a, a * xp.log(2.0)),
        Multiplier("a", "logcdf"),
        keeps_base=False,
    ),
    "beta": Generator(
        "Beta",
        _shapes("a", "b"),
        [steps.BETA.of("a", "b")],
        lambda xp, a, b: (a, -xp.log(a) - xp.betaln(a, b)),
        log_density=steps.beta_log_density,
    ),
    "gamma": Generator(
        "Gamma",
        _shapes("a"),
        [steps.GAMMA.of("a")],
        lambda xp, a: (a, -xp.gammaln(a + 1)),
        log_density=lambda xp, level, a: gamma_log_kernel(xp, xp.exp(level), level, a),
    ),
    "dual_gamma": Generator(
        "Dual gamma", _shapes("a"), [MIRROR, steps.GAMMA.of("a"), MIRROR], None
    ),
    "marshall_olkin": Generator(
        "Marshall-Olkin",
        [Parameter("tilt")],
        [TO_ODDS, OVER.of("tilt"), FROM_ODDS],
        lambda xp, tilt: (1.0, -xp.log(tilt)),
    ),
    "transmuted": Generator(
        "Transmuted",
        [Parameter("skew", "signed-share")],
        [steps.TRANSMUTED.of("skew")],
        lambda xp, skew: (1.0, xp.log1p(skew)),
    ),
    "poisson": Generator(
        "Poisson",
        [Parameter("rate", "real", spread=2.5)],
        [steps.POISSON.of("rate")],
        _poisson_early,
    ),
    "odd_loglogistic": Generator(
        "Odd log-logistic",
        _shapes("nu"),
        [TO_ODDS, POWER.of("nu"), FROM_ODDS],
        lambda xp, nu: (nu, 0.0),
    ),
    "odd_burr": Generator(
        "Odd Burr",
        _shapes("nu", "theta"),
        [TO_ODDS, POWER.of("nu"), FROM_ODDS, TIMES.of("theta")],
        lambda xp, nu, theta: (nu, xp.log(theta)),
        Multiplier("theta", "logsf"),
    ),
    "odd_weibull": Generator(
        "Odd Weibull",
        _shapes("nu", "theta"),
        [TO_ODDS, POWER.of("nu"), TIMES.of("theta")],
        lambda xp, nu, theta: (nu, xp.log(theta)),
        Multiplier("theta", "logsf"),
        keeps_base=False,
    ),
    "odd_burrx": Generator(
        "Odd Burr X",
        _shapes("theta"),
        [TO_ODDS, POWER.of(2.0), *_raised("theta")],
        lambda xp, theta: (2 * theta, 0.0),
        Multiplier("theta", "logcdf"),
        keeps_base=False,
    ),
    "odd_lindley": Generator(
        "Odd Lindley",
        _shapes("theta"),
        [TO_ODDS, steps.LINDLEY.of("theta")],
        lambda xp, theta: (1.0, 2 * xp.log(theta) - xp.log1p(theta)),
        keeps_base=False,
    ),
}
