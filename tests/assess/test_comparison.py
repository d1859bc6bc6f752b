import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesburr as bb
from bayesburr.cli import main
from bayesburr.families import resolve
from bayesburr.families.nesting import nesting

BEARINGS = bb.datasets.load("bearings")
AARSET = bb.datasets.load("aarset").time / 10


def mle(family, data=BEARINGS, **fixed):
    return bb.fit(data, family, "mle", fixed=fixed, seed=1)


def test_a_regular_likelihood_ratio():
    small, large = mle("rayleigh"), mle("burrx")
    test = bb.lr_test(small, large)
    assert test[:3] == pytest.approx(
        (2 * (large.loglik - small.loglik), 1, stats.chi2.sf(test.statistic, 1))
    )
    assert bb.lr_test(mle("burrx", alpha=1), large).pvalue == pytest.approx(test.pvalue)
    assert bb.lr_test(small, large, bootstrap=999).pvalue == pytest.approx(test.pvalue, abs=0.06)


def test_a_null_on_the_boundary_halves_the_pvalue():
    test = bb.lr_test(mle("weibull", AARSET), mle("mw", AARSET))
    assert test.statistic == pytest.approx(251.75 - 224.05, abs=0.01)
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.statistic, 1) / 2)
    assert bb.lr_test(mle("weibull", range(1, 11)), mle("burr12", range(1, 11)))[:3] == (0, 1, 1)


def test_a_null_with_an_idle_parameter_is_bootstrapped():
    test = bb.lr_test(mle("exponential", AARSET), mle("be", AARSET), bootstrap=None)
    assert test.basis.startswith("bootstrap of 199")
    assert 0.02 < test.pvalue < 0.5


@pytest.mark.parametrize(
    ("small", "large", "nested"),
    [
        ("rayleigh", "obbx", True),
        ("burrx", "obx", True),
        ("weibull", "obbx", False),
        ("exponential", "lomax", True),
        ("exponential", "gamma", True),
        ("weibull", "gamma", False),
        ("lr", "bw", True),
        ("lloge", "le", False),
        ("weibull", "bw", True),
        ("mw", "bw", False),
        ("burr12", "bmw", False),
        ("burr12", "scaled_bmw", True),
    ],
)
def test_nesting(small, large, nested):
    one, two = (resolve(name) for name in (small, large))
    assert (nesting(one, one.held, two, two.held) is not None) == nested


@pytest.mark.parametrize(
    ("fits", "message"),
    [
        (lambda: (mle("burrx"), mle("rayleigh")), "restricted model first"),
        (lambda: (mle("weibull"), mle("burrx")), "not nested"),
        (lambda: (mle("rayleigh", AARSET), mle("burrx")), "different data"),
        (lambda: (mle("rayleigh"), bb.fit(BEARINGS, "burrx", "mps")), "method='mle'"),
    ],
)
def test_an_invalid_test_is_refused(fits, message):
    with pytest.raises(bb.InputError, match=message):
        bb.lr_test(*fits())


def test_a_table_holds_its_fits_and_ranks_only_likelihoods():
    families, asked = ["burrx", "burr12", stats.fisk], [("sf", 50)]
    result = bb.compare(BEARINGS, families, ["mle", "ls", "umvue"], quantities=asked, prob=0.9)
    table, fit = result.table, mle("burrx")
    assert len(table) == 9
    assert "sufficient statistic" in table.reason["burrx", "umvue"]
    ranked = table["AIC rank"].dropna()
    assert set(ranked.index.unique("method")) == {"mle"}
    assert ranked.idxmin() == table.AIC[ranked.index].idxmin()
    line = result.estimates.loc[[("burrx", "mle", "sf(50)")]].iloc[0].tolist()
    assert line == [fit.estimate("sf", 50), *fit.interval("sf", 50, prob=0.9), "wald"]
    assert "failed" in repr(result)


def test_fits_to_different_data_are_not_ranked():
    result = bb.compare([mle("burrx"), mle("burrx", AARSET)])
    assert "AIC rank" not in result.table
    assert "different data" in result.notes[-1]


def test_fixed_values_go_where_they_belong():
    fixed = {"lam": 0.0131, "weibull": {"shape": 2}}
    fits = bb.compare(BEARINGS, ["burrx", "weibull", "gamma"], "mle", fixed=fixed).fits
    assert [fit.fixed for fit in fits.values()] == [{"lam": 0.0131}, {"shape": 2}, {}]
    with pytest.raises(bb.InputError, match="Did you mean 'lam'"):
        bb.compare(BEARINGS, ["burrx"], "mle", fixed={"lamb": 1})


def test_the_forest_shows_each_interval():
    result = bb.compare(BEARINGS, ["burrx"], ["eb", "mle"], fixed={"lam": 0.0131}, seed=1)
    panel = result.plot("forest").axes[0]
    for line, fit in zip(panel.get_lines()[::2], result.fits.values(), strict=True):
        assert_allclose(line.get_xdata(), fit.interval("alpha"))
    assert len(result.plot("hazard").get_legend().get_texts()) == 3
    assert np.isfinite(result.table.elpd_loo["burrx", "eb"])


def test_the_command(tmp_path, capsys):
    options = ["--methods", "mle,mps", "--at", "50", "--forest", str(tmp_path / "forest.png")]
    assert main(["compare", "bearings", "--families", "burrx,scipy.gamma", *options]) == 0
    assert "227.09" in capsys.readouterr().out
    assert main(["compare", "bearings", "--methods", "umvue"]) == 1
