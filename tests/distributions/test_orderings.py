"""Stochastic orders, against theory and Raqab and Kundu's Table 1."""

import numpy as np
import pytest

import bayesburr as bb

ORDERS = ["likelihood_ratio", "hazard", "stochastic", "convex", "star", "dispersive"]
SIGNS = {"smaller": "<", "larger": ">", "equal": "=", "neither": "x"}


def signs(first, second):
    found = first.orderings(second)
    assert list(found) == ORDERS
    return "".join(SIGNS[relation] for relation in found.values())


@pytest.mark.parametrize("shapes", [(1, 2), (0.3, 0.7), (5, 5.05), (0.6, 40)])
@pytest.mark.parametrize(
    ("family", "shape", "scale", "expected"),
    [
        ("gamma", "shape", "scale", "<<<>><"),
        ("weibull", "shape", "scale", "xxx>>x"),
        ("gen_exponential", "alpha", "lam", "<<<>><"),
        ("burrx", "alpha", "lam", "<<<x>x"),  # the table has all six ordered
    ],
)
def test_table_1_of_raqab_and_kundu(family, shape, scale, expected, shapes):
    low, high = (bb.distribution(family, **{shape: value, scale: 300}) for value in shapes)
    assert signs(low, high) == expected
    assert signs(high, low) == expected.translate(str.maketrans("<>", "><"))


def test_burrx_has_no_dispersive_order_in_closed_form():
    def width(alpha, low, high):
        return np.ptp(np.sqrt(-np.log1p(-(np.array([low, high]) ** (1 / alpha)))))

    assert width(1, 0.001, 0.1) < width(2, 0.001, 0.1)
    assert width(1, 0.5, 0.9) > width(2, 0.5, 0.9)
    assert signs(*(bb.distribution("burrx", alpha=alpha, lam=1) for alpha in (1, 2)))[-1] == "x"


def test_burrx_has_no_convex_order_in_closed_form():
    def bend(x):
        """The second difference of the quantile at alpha = 2 against that at alpha = 1."""
        shares = -np.expm1(-((x + np.array([-0.05, 0, 0.05])) ** 2))
        return np.diff(np.sqrt(-np.log1p(-np.sqrt(shares))), 2)

    assert bend(0.1) < 0 < bend(2.5)
    assert signs(*(bb.distribution("burrx", alpha=alpha, lam=1) for alpha in (1, 2)))[3] == "x"


def test_a_law_with_a_cured_share_is_refused():
    law = bb.distribution(bb.cured("exponential"), scale=1, cured=0.5)
    with pytest.raises(bb.InputError, match="never fails"):
        law.orderings(law)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (("weibull", 2, 1e-6), ("weibull", 2, 2e-6), "<<<==<"),
        (("weibull", 200, 1e9), ("weibull", 200, 1.001e9), "<<<==<"),
        (("gamma", 1, 3), ("exponential", 3), "======"),
        (("burr3", 2, 1, 5), ("loglogistic", 2, 5), "======"),
        (("lognormal", 0, 1), ("lognormal", 0, 2), "xxx<<x"),
        (("exponential", 1), ("lomax", 2, 2), "x<<<<<"),  # the ratio falls before it rises
        (("pareto", 3, 1), ("pareto", 3, 2), "<<<==<"),
        (("pareto", 3, 1), ("pareto", 2, 1), "<<<<<<"),
    ],
)
def test_orders_known_in_theory(first, second, expected):
    def law(name, *values):
        names = bb.families.FAMILIES[name].parameters
        return bb.distribution(name, **dict(zip(names, values, strict=True)))

    assert signs(law(*first), law(*second)) == expected


@pytest.mark.parametrize("other", [3, bb.distribution("exponential", scale=[1, 2])], ids=str)
def test_only_single_laws_are_compared(other):
    with pytest.raises(bb.InputError, match="one law with one other"):
        bb.distribution("exponential", scale=1).orderings(other)
