"""The papers' rivals: their printed figures, and the fits that beat the papers' own laws."""

import inspect
from collections import Counter

import mpmath as mp
import pytest
from numpy.testing import assert_allclose

import bayesburr as bb
from benchmarks.paper_rivals import RIVALS, data, family, fitted
from tests.families.made.textbook import MAPS
from tests.reference import CDF, exact


def dagum(lam, beta, delta):
    return {"c": delta, "k": beta, "scale": lam ** (1 / delta)}


# Each printed point, with its W* and A*, and -2 log L where that is printed too.
PRINTED = [
    ("windshields", "BXEW", dict(theta=0.63684, alpha=4.2622, beta=0.5364, lam=1), [0.0744, 0.642]),
    (
        "windshields",
        "PTLW",
        dict(rate=-5.78175, a=4.22865, shape=0.65801, scale=1),
        [0.1397, 1.1939],
    ),
    ("guinea_pigs", "TrBX", dict(skew=0.6328, alpha=1.03917, lam=0.00417), [0.1352, 0.79259]),
    ("glass_fibres", "TrBX", dict(skew=-0.65524, alpha=4.78605, lam=1.04504), [0.4764, 2.6163]),
    (
        "aarset",
        "GD",
        dict(a=17.9287, b=1 / 0.2807, **dagum(52.699, 0.0046, 2.1508)),
        [0.4114, 2.5517, 245.14],
    ),
    (
        "kevlar",
        "GD",
        dict(a=3.7627, b=1 / 0.0167, **dagum(3.3401, 3.2101, 0.4143)),
        [0.2143, 1.3772, 294.62],
    ),
    (
        "aarset",
        "EKD",
        dict(a=0.1684, b=19.7414, **dagum(57.1359, 2.8805, 1.4989)),
        [0.3713, 2.3385, 238.97],
    ),
    (
        "kevlar",
        "EKD",
        dict(a=0.2163, b=1175.93, **dagum(955.03, 3.5492, 1.8521)),
        [0.0306, 0.2308, 281.08],
    ),
    (
        "aarset",
        "BetaMW",
        dict(a=0.2315, b=0.3073, alpha=0.003, beta=1.2938, lam=0.5534),
        [0.158, 1.2042, 211.51],
    ),
    (
        "aarset",
        "BWG",
        dict(a=0.0861, b=0.0692, tilt=0.8429, shape=5.3428, scale=1 / 0.215),
        [0.1044, 0.9059, 207.43],
    ),
    (
        "kevlar",
        "BetaWP",
        dict(a=1.6464, b=1.5997, rate=7.9336, shape=1.44, scale=0.0048 ** (-1 / 1.44)),
        [0.1325, 0.8604, 289.09],
    ),
]


@pytest.mark.parametrize(
    ("name", "label", "point", "printed"), PRINTED, ids=["-".join(case[:2]) for case in PRINTED]
)
def test_a_printed_point_gives_the_printed_statistics(name, label, point, printed):
    fit = bb.fit(data(name), family(label), "mle", fixed=point)
    # The points are printed to two or three digits in places.
    assert_allclose(fit.gof().loc[["W*", "A*"], "value"], printed[:2], rtol=2e-3)
    assert_allclose([-2 * fit.loglik][: len(printed) - 2], printed[2:], atol=0.015, rtol=0)


@pytest.mark.parametrize(
    ("name", "label", "printed"),
    [
        ("glass_fibres", "TrW", [-0.501, 5.1498, 1 / 0.6458]),
        ("glass_fibres", "OLBX", [0.65831, 2.1019, 0.8429]),
        ("glass_fibres", "OLEW", [0.50878, 2.534, 1.7122, 1]),
        ("glass_fibres", "EW", [0.67132, 7.285, 1 / 1.71811]),
        ("glass_fibres", "OLLW", [0.9439, 6.0256, 1 / 0.6159]),
        ("guinea_pigs", "TrBX", [0.6328, 1.03917, 0.00417]),
        ("windshields", "BXEW", [0.63684, 4.2622, 0.5364, 1]),
    ],
)
def test_printed_estimates_are_found_with_no_starting_values(name, label, printed):
    assert_allclose(list(fitted(label, name).params.values()), printed, rtol=2e-3)


def textbook_cdf(label):
    *generators, base = RIVALS[label]

    def cdf(x, **params):
        def apply(formula, to):
            names = list(inspect.signature(formula).parameters)[1:]
            return formula(to, *(params[name] for name in names))

        value = apply(CDF["burr3" if base == "dagum" else base], x)
        for generator in reversed(generators):
            value = apply(MAPS[generator], value)
        return value

    return cdf


# The best -2 log L of the paper's own law, and the rivals' as docs/corrections.md has them.
WINNERS = {
    ("glass_fibres", 28.682): {"TrW": 28.67},
    ("windshields", 256.891): {
        "MOEW": 256.49,
        "GamW": 255.47,
        "OLBX": 254.94,
        "OLEW": 253.73,
        "Beta-W": 252.27,
        "KumW": 250.57,
        "TrEGW": 248.43,
        "MacW": 246.72,
        "MBW": 245.39,
    },
    ("bladder_cancer", 818.717): {"MBW": 818.57},
    ("aarset", 190.920): {"BWG": 177.84, "BetaMW": 176.49},
}


@pytest.mark.parametrize(
    ("name", "label", "own", "stated"),
    [
        pytest.param(
            name,
            label,
            own,
            stated,
            marks=[pytest.mark.exhaustive] * (label not in {"TrW", "MOEW"}),
        )
        for (name, own), rivals in WINNERS.items()
        for label, stated in rivals.items()
    ],
)
def test_a_rival_beats_the_papers_law_in_high_precision(name, label, own, stated):
    fit, cdf = fitted(label, name), textbook_cdf(label)
    law = fit.distribution
    counts = Counter(data(name).time)
    loglik = mp.fsum(n * exact(cdf, x, **law._values)["logpdf"] for x, n in counts.items())
    assert fit.loglik == pytest.approx(float(loglik), abs=1e-7)
    assert -2 * loglik < min(own, stated + 0.01)
