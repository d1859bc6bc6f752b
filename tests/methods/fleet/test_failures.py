"""A fleet's count, against SciPy's laws, closed forms and published values."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import bayesburr as bb
from bayesburr.cli import main
from bayesburr.common.errors import silenced
from bayesburr.methods.fleet import forecast
from bayesburr.methods.fleet.poisson_binomial import mixed_law
from tests.reference import peer_table
from tests.storage.kinds import SAVED

AUTOMOTIVE, KIDNEY = map(bb.datasets.load, ["automotive", "kidney"])
AGES = AUTOMOTIVE.time[~AUTOMOTIVE.event]
FIT = bb.fit(AUTOMOTIVE, "weibull", "mle", seed=1)


def known(family, **values):
    return bb.fit(bb.Sample([1.0, 2, 3], event=[1, 1, 0]), family, "mle", fixed=values)


def chances(law, ages, horizon):
    return 1 - law.sf(ages + horizon) / law.sf(ages)


def quietly(fit, *args, **options):
    with silenced():
        return fit.predict_failures(*args, **options)


@pytest.mark.parametrize("shapes", [(1, 1), (0.02, 5), (5, 0.02), (0.05, 0.05)])
def test_the_law_of_a_sum(shapes):
    table = np.random.default_rng(1).beta(*shapes, (3, 400))
    table[:, :2] = 0, 1
    least, pmf = mixed_law(table, np.ones(400))
    expected = np.mean([stats.poisson_binom(p).pmf(np.arange(401)) for p in table], axis=0)
    assert pmf == pytest.approx(expected[least : least + len(pmf)], abs=1e-13)


@pytest.mark.parametrize("chance", [1e-9, 1e-4, 0.5, 1 - 1e-7])
def test_ten_million_alike(chance):
    least, pmf = mixed_law(np.array([[chance]]), np.array([1e7]))
    expected = stats.binom.pmf(least + np.arange(len(pmf)), 10**7, chance)
    assert pmf == pytest.approx(expected, abs=1e-12)


def test_the_bearing_cages():
    table = peer_table("bearing_cage")
    cages = bb.Sample(table.hours, event=table.status, counts=table["count"])
    fit = bb.fit(cages, "weibull", "mle", seed=1)
    with pytest.warns(bb.BayesBurrWarning, match="too narrow"):
        ahead = fit.predict_failures(300)
    assert ahead.mean == pytest.approx(5.058209, abs=1e-5)
    expected = [0.038251, 0.119336, 0.928438, 0.966311]
    assert ahead.cdf([1, 2, 8, 9]) == pytest.approx(expected, abs=1e-6)
    lower, upper = fit.predict_failures(300, 0.9, calibrate=True)
    assert (lower, upper) == (1, pytest.approx(12, abs=1))


def test_a_count_answers_as_a_discrete_law():
    fit, peer = known("exponential", scale=2), stats.binom(40, 1 - np.exp(-0.5))
    ahead = fit.predict_failures(1, 0.8, units={"time": [0, 7], "counts": [15, 25]})
    x, q = np.array([-1, 0, 12, 12.5, 40, 99]), np.array([1e-6, 0.3, 0.99])
    for name, at in [("pmf", x), ("cdf", x), ("sf", x), ("ppf", q), ("isf", q)]:
        assert getattr(ahead, name)(at) == pytest.approx(getattr(peer, name)(at), abs=1e-13)
    assert tuple(ahead) == peer.interval(0.8)
    assert ahead.ppf([0, 1]).tolist() == [0, 40]
    assert ahead.rvs(4000, seed=1).mean() == pytest.approx(peer.mean(), abs=0.2)
    assert fit.predict_failures([0, 1e9]).upper.tolist() == [0, 1]


def test_a_gamma_posterior():
    fit = bb.fit(AUTOMOTIVE, "burr12", "eb", fixed={"c": 1.2, "scale": 1e5})
    k = stats.gamma(fit.posterior["shape"], scale=1 / fit.posterior["rate"])
    exposure = -stats.burr12.logsf(3e4, 1.2, 1, scale=1e5)

    def at_most_50(power):
        return stats.binom.cdf(50, 300, 1 - np.exp(-power * exposure)) * k.pdf(power)

    ahead = fit.predict_failures(3e4, units={"time": 0, "counts": 300})
    assert ahead.cdf(50) == pytest.approx(integrate.quad(at_most_50, 0, 9)[0], abs=1e-5)


def test_a_posterior_of_draws():
    fit, counts = bb.load(SAVED / "format2/bayes.nc"), np.arange(22)
    draws = fit._draws
    laws = [
        stats.exponweib(a, 2, scale=1 / b)
        for a, b in zip(draws["alpha"], draws["lam"], strict=True)
    ]
    each = [stats.poisson_binom.pmf(counts, chances(law, AGES, 2e4)) for law in laws]
    assert quietly(fit, 2e4).pmf(counts) == pytest.approx(np.mean(each, axis=0), abs=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["mle", "eb"])
def test_calibration_is_exact_for_exponential_lives(method):
    """Twice the total time over the scale is chi-square, which gives the share a known law."""
    lives = np.expm1(stats.expon.ppf((np.arange(8) + 0.5) / 8))
    fit = bb.fit(lives, "lomax", method, fixed={"scale": 1}, seed=1)
    fleet = {"time": 0, "counts": 10**5}
    ahead = fit.predict_failures(0.2, 0.9, units=fleet, calibrate=True, refits=4000)
    k = stats.gamma(8, scale=1 / np.log1p(lives).sum()).ppf([0.05, 0.95])
    assert tuple(ahead) == pytest.approx(1e5 * (1 - 1.2**-k), rel=0.04)


@pytest.mark.slow
def test_cells_stand_for_their_units(monkeypatch):
    rng = np.random.default_rng(1)
    fit = bb.fit(KIDNEY, "weibull", "mle", formula="age + sex", seed=1)
    units = {"time": rng.uniform(0, 400, 3000), "age": rng.uniform(10, 70, 3000)}
    units["sex"] = rng.choice(["male", "female"], 3000)
    exact = fit.predict_failures(30, units=units, calibrate=True, refits=99)
    monkeypatch.setattr(forecast, "_EVALUATIONS", 100_000)
    rough, x = fit.predict_failures(30, units=units, calibrate=True, refits=99), np.arange(3000)
    assert 0 < np.abs(rough.cdf(x) - exact.cdf(x)).max() < 0.003


def test_covariates():
    fit, table = bb.fit(KIDNEY, "exponential", "mle", formula="sex"), KIDNEY.covariates
    sexes, failed = table["sex"].to_numpy(), KIDNEY.event
    rate = {s: failed[sexes == s].sum() / KIDNEY.time[sexes == s].sum() for s in set(sexes)}
    each = pd.Series([1 - np.exp(-20 * rate[sex]) for sex in sexes[~failed]], sexes[~failed])
    assert quietly(fit, 20).cdf(3) == pytest.approx(stats.poisson_binom.cdf(3, [*each]), rel=1e-5)
    men, chance = fit.at(sex="male"), 1 - np.exp(-20 * rate["male"])
    assert quietly(men, 20).mean == pytest.approx(each["male"].sum(), rel=1e-5)
    assert quietly(men, 20, units=[0, 5]).mean == pytest.approx(2 * chance, rel=1e-5)


@pytest.mark.slow
def test_units_of_one_group_fail_together():
    fit = bb.fit(KIDNEY, "exponential", "mle", formula="(1 | patient)", seed=1)
    mean, sd = (
        each[0, 20]
        for each in fit._guess(
            fit._family, {n: np.array([v]) for n, v in fit._optimum.values.items()}
        )
    )
    z = stats.norm.ppf((np.arange(5000) + 0.5) / 5000)
    shares = 1 - np.exp(-100 / fit.params["scale"] / np.exp(mean + sd * z))
    ahead = quietly(fit, 100, units={"time": 0, "counts": 500, "patient": 21})
    assert ahead.cdf(120) == pytest.approx(stats.binom.cdf(120, 500, shares).mean(), abs=1e-3)
    anywhere = quietly(fit, 100, units={"time": 0, "counts": 500})
    assert anywhere.cdf(260) == pytest.approx(
        stats.binom.cdf(260, 500, fit.at().estimate("cdf", 100))
    )


def test_a_cured_share():
    fit = known(bb.cured("exponential"), scale=2, cured=0.6)
    weak = 0.4 * np.exp(-1.5) / (0.6 + 0.4 * np.exp(-1.5))
    assert fit.predict_failures([1, 1e6]).mean == pytest.approx([weak * (1 - np.exp(-0.5)), weak])


@pytest.mark.parametrize(("age", "horizon"), [(0, 3), (2, 0.3), (1, 1e4)])
def test_one_mode(age, horizon):
    values = {"shock_scale": 9, "wear_shape": 4, "wear_scale": 3}
    fit = known(bb.competing(shock="exponential", wear="weibull"), **values)
    shock, wear = stats.expon(scale=9), stats.weibull_min(4, scale=3)
    worn = integrate.quad(lambda t: wear.pdf(t) * shock.sf(t), age, min(age + horizon, 12))[0]
    ahead = fit.predict_failures(horizon, units=[age], cause="wear")
    assert ahead.mean == pytest.approx(worn / shock.sf(age) / wear.sf(age), rel=1e-6)


def test_a_plug_in_warns_for_a_large_fleet_only():
    fit = bb.fit(stats.expon.ppf((np.arange(500) + 0.5) / 500), "exponential", "mle")
    fit.predict_failures(0.1, units={"time": 0, "counts": 500})
    with pytest.warns(bb.BayesBurrWarning, match=r"about 1\.7 times as wide"):
        fit.predict_failures(0.1, units={"time": 0, "counts": 10_000})


@pytest.mark.slow
def test_priors_are_doubted_far_beyond_the_data():
    fit = bb.fit(AUTOMOTIVE, "burr12", "eb", seed=1, draws=100)
    with pytest.warns(bb.BayesBurrWarning, match="This prediction reaches so far"):
        fit.predict_failures(1e8)


def test_ages_that_truncation_hid():
    fit = bb.fit(bb.Sample([3, 4, 6], entry=2), "exponential", "mle", fixed={"scale": 2})
    fit.predict_failures(1, units=[2])
    with pytest.warns(bb.BayesBurrWarning, match="only given a value above 2"):
        fit.predict_failures(1, units=[0])


@pytest.mark.slow
def test_the_plot():
    ax = known("exponential", scale=2).plot("failures", horizon=4, units=[0] * 10)
    x, mean = ax.lines[0].get_data()
    assert [x[-1], *mean] == pytest.approx([4, *10 * (1 - np.exp(-x / 2))])


def test_the_shell(tmp_path, capsys):
    (path := tmp_path / "fleet.csv").write_text("time,counts\n0,3\n50,2\n")
    words = "fit bearings --family exponential --method mle --json --horizon 10 --fleet"
    assert main([*words.split(), str(path)]) == 0
    (line,) = json.loads(capsys.readouterr().out)["predicted_failures"]
    scale = bb.datasets.load("bearings").time.mean()
    assert line["mean"] == pytest.approx(5 * (1 - np.exp(-10 / scale)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FIT.predict_failures(-1), "horizon is"),
        (lambda: FIT.predict_failures(1, units=100), "list of ages"),
        (lambda: FIT.predict_failures(1, units=[-1]), "ages of units"),
        (lambda: FIT.predict_failures(1, units={"time": [1], "count": [5]}), "mean 'counts'"),
        (lambda: FIT.predict_failures(1, units={"time": [1], "counts": [0.5]}), "whole units"),
        (lambda: FIT.predict_failures(1, cause="wear"), "no failure modes"),
        (lambda: FIT.given(5).predict_failures(1), "whole law"),
        (lambda: bb.fit([1, 2], "exponential", "mle").predict_failures(1), "no running unit"),
        (
            lambda: bb.fit(bb.Sample([9], event=False), "exponential", "mle").predict_failures(1),
            "no failure",
        ),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()


@pytest.mark.parametrize("horizon", [30, 1e4])
def test_a_cause_among_many_distinct_units(horizon):
    family = bb.competing(early="weibull", wear="weibull")
    fit = known(family, early_shape=0.5, early_scale=400, wear_shape=4, wear_scale=70)
    ages = np.random.default_rng(1).uniform(1, 90, 6000)
    early, wear = stats.weibull_min(0.5, scale=400), stats.weibull_min(4, scale=70)
    times = np.linspace(1, 300, 100_000)
    so_far = integrate.cumulative_trapezoid(early.pdf(times) * wear.sf(times), times, initial=0)
    between = np.interp(ages + horizon, times, so_far) - np.interp(ages, times, so_far)
    expected = (between / (early.sf(ages) * wear.sf(ages))).sum()
    found = fit.predict_failures(horizon, units=ages, cause="early")
    assert found.mean == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("column", "message"), [("Quantity", "Unknown column"), ("event", "only the running")]
)
def test_a_table_of_units_hides_no_counts_or_failures(column, message):
    with pytest.raises(bb.InputError, match=message):
        FIT.predict_failures(10, units=pd.DataFrame({"time": [0, 5], column: [1, 0]}))
