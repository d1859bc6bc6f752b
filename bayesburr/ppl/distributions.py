"""The four named PyMC distributions, and those that are made for any other family."""

import inspect
from functools import cache
from typing import Any

from bayesburr.families import Family, bmw, burr12, burrx, obbx
from bayesburr.families.namespace import Array, Parameters
from bayesburr.ppl.variable import FamilyDistribution, FamilyRV


class BurrXRV(FamilyRV):
    """Burr X draws."""

    family = burrx.BURRX


class BurrX(FamilyDistribution):
    r"""Burr type X distribution, also called the generalised Rayleigh.

    .. math::

       f(x \mid \alpha, \lambda) = 2 \alpha \lambda^2 x \, e^{-(\lambda x)^2}
           \left(1 - e^{-(\lambda x)^2}\right)^{\alpha - 1}

    ========  ==========================================================
    Support   :math:`x \in [0, \infty)`
    Median    :math:`\sqrt{-\log(1 - 2^{-1/\alpha})} / \lambda`
    Hazard    bathtub for :math:`\alpha < 1/2`, increasing otherwise
    ========  ==========================================================

    Parameters
    ----------
    alpha : tensor_like of float
        Shape (alpha > 0).
    lam : tensor_like of float
        Inverse scale (lam > 0).

    Examples
    --------
    >>> with pm.Model():
    ...     alpha = pm.LogNormal("alpha", 0, 1)
    ...     life = bb.BurrX("life", alpha=alpha, lam=0.013, observed=[17.9, 41.5, 68.6])
    """

    rv_type = BurrXRV

    @classmethod
    def dist(cls, alpha: Array, lam: Array, **kwargs: Any) -> Array:
        return super().dist([alpha, lam], **kwargs)


class BurrXIIRV(FamilyRV):
    """Burr XII draws."""

    family = burr12.BURR12


class BurrXII(FamilyDistribution):
    r"""Burr type XII distribution, also called the Singh-Maddala.

    .. math::

       f(x \mid c, k, s) = \frac{c k}{s} \, y^{c - 1} (1 + y^c)^{-k - 1}, \qquad y = x / s

    ========  ==========================================================
    Support   :math:`x \in [0, \infty)`
    Median    :math:`s \, (2^{1/k} - 1)^{1/c}`
    Mean      :math:`s k B(k - 1/c, 1 + 1/c)` if :math:`c k > 1`
    ========  ==========================================================

    Parameters
    ----------
    c : tensor_like of float
        Power of time (c > 0).
    k : tensor_like of float
        Multiplier of the cumulative hazard (k > 0); ``d`` in ``scipy.stats.burr12``.
    scale : tensor_like of float, default 1
        Scale (scale > 0).

    Examples
    --------
    >>> with pm.Model():
    ...     k = pm.Gamma("k", 2, 1)
    ...     loss = bb.BurrXII("loss", c=3, k=k, scale=2, observed=[1.2, 2.6, 6.5])
    """

    rv_type = BurrXIIRV

    @classmethod
    def dist(cls, c: Array, k: Array, scale: Array = 1.0, **kwargs: Any) -> Array:
        return super().dist([c, k, scale], **kwargs)


class OBBXRV(FamilyRV):
    """OBBX draws."""

    family = obbx.OBBX


class OBBX(FamilyDistribution):
    r"""Odd Burr-Burr X distribution of Butt and Khalil (2020).

    With :math:`G` and :math:`g` the cdf and density of ``BurrX(alpha, lam)``,

    .. math::

       f(x) = \frac{\nu \theta \, g \, G^{\nu - 1} (1 - G)^{\nu \theta - 1}}
                   {\left(G^\nu + (1 - G)^\nu\right)^{\theta + 1}}

    ========  ==========================================================
    Support   :math:`x \in [0, \infty)`
    Survival  :math:`\left(1 + (G / (1 - G))^\nu\right)^{-\theta}`
    ========  ==========================================================

    Parameters
    ----------
    nu : tensor_like of float
        Power of the Burr X odds (nu > 0).
    theta : tensor_like of float
        Multiplier of the cumulative hazard (theta > 0).
    alpha, lam : tensor_like of float
        Shape and inverse scale of the Burr X (both > 0); c1 and c2 in the paper.

    Examples
    --------
    >>> with pm.Model():
    ...     nu = pm.LogNormal("nu", 0, 1)
    ...     life = bb.OBBX("life", nu=nu, theta=2, alpha=1.5, lam=0.5, observed=[0.9, 1.7])
    """

    rv_type = OBBXRV

    @classmethod
    def dist(cls, nu: Array, theta: Array, alpha: Array, lam: Array, **kwargs: Any) -> Array:
        return super().dist([nu, theta, alpha, lam], **kwargs)


class BMWRV(FamilyRV):
    """BMW draws."""

    family = bmw.BMW


class BMW(FamilyDistribution):
    r"""Burr XII modified Weibull distribution of Mdlongwa et al.

    The first failure of two independent risks. With :math:`y = x / s`,

    .. math::

       f(x) = \frac{S(x)}{s} \left(\frac{c k y^{c - 1}}{1 + y^c}
           + \alpha y^{\beta - 1} (\beta + \lambda y) e^{\lambda y}\right)

    ========  ==========================================================
    Support   :math:`x \in [0, \infty)`
    Survival  :math:`(1 + y^c)^{-k} \exp(-\alpha y^\beta e^{\lambda y})`
    Quantile  no closed form; found by a root search
    ========  ==========================================================

    Parameters
    ----------
    c, k : tensor_like of float
        Shapes of the Burr XII risk (both > 0).
    alpha, beta : tensor_like of float
        Multiplier and power of the modified Weibull risk (both > 0).
    lam : tensor_like of float
        Acceleration of the modified Weibull risk (lam >= 0).
    scale : tensor_like of float, default 1
        Scale (scale > 0); the published law has none.

    Examples
    --------
    >>> with pm.Model():
    ...     k = pm.LogNormal("k", 0, 1)
    ...     life = bb.BMW("life", c=0.9, k=k, alpha=0.01, beta=2, lam=0.3, observed=[0.1, 6.3])
    """

    rv_type = BMWRV

    @classmethod
    def dist(
        cls,
        c: Array,
        k: Array,
        alpha: Array,
        beta: Array,
        lam: Array,
        scale: Array = 1.0,
        **kwargs: Any,
    ) -> Array:
        return super().dist([c, k, alpha, beta, lam, scale], **kwargs)


def unnamed(family: Family, params: Parameters) -> Array:
    """Return what ``.dist`` would, for any family, the baselines included."""
    return _rv_type(family).rv_op(*(params[name] for name in family.parameters))


@cache
def _rv_type(family: Family) -> type[FamilyRV]:
    for known in (BurrXRV, BurrXIIRV, OBBXRV, BMWRV):
        if known.family is family:
            return known
    label = "".join(filter(str.isalnum, family.title.title()))
    return type(f"{label}RV", (FamilyRV,), {"family": family})


@cache
def distribution_class(family: Family) -> type[FamilyDistribution]:
    """The PyMC class of a user's family, or of a made one."""
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(name, kind) for name in family.parameters])

    def in_order(args: tuple[Array, ...], kwargs: dict[str, Any]) -> list[Array]:
        """Take the parameters out of `kwargs`, where PyMC would mistake one named ``shape``."""
        rest = list(family.parameters)[len(args) :]
        return list(signature.bind(*args, **{n: kwargs.pop(n) for n in rest if n in kwargs}).args)

    def new(cls: Any, name: str, *args: Array, **kwargs: Any) -> Array:
        return super(made, cls).__new__(cls, name, *in_order(args, kwargs), **kwargs)

    def dist(cls: Any, *args: Array, **kwargs: Any) -> Array:
        return super(made, cls).dist(in_order(args, kwargs), **kwargs)

    rv_type = _rv_type(family)
    members = {"rv_type": rv_type, "dist": classmethod(dist), "__new__": new}
    made: Any = type(rv_type._print_name[0], (FamilyDistribution,), members)
    return made
