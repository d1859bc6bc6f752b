"""A copy of a fit that overrides two methods answers for itself everywhere."""

from copy import copy

import pytest

import bayesburr as bb
from bayesburr.results.findings import findings
from tests.storage import kinds


def stretched(fit):
    """The same Burr X fit, for lives twice as long."""

    def halved(values):
        return {**values, "lam": values["lam"] / 2}

    class Stretched(type(fit)):
        def _quantity(self, what, args=(), is_probability=False):
            asked = fit._quantity(what, args, is_probability)
            return fit._quantity(lambda law: asked(fit._laws(halved(law._values))))

        def _laws(self, values, family=None, shown=None):
            return fit._laws(halved(values), family)

    other = copy(fit)
    other.__class__ = Stretched
    return other


@pytest.mark.parametrize("name", ["mle", pytest.param("bayes", marks=pytest.mark.slow)])
def test_a_copy_declares_its_own_findings(name):
    fit = bb.fit(kinds.BEARINGS, "burrx", "mle")
    fit = fit if name == "mle" else bb.load(kinds.SAVED / "format1/bayes.nc")
    found, median, life = findings(fit), fit.predict().median, fit.estimate("B10")
    other = stretched(fit)
    assert other.estimate("B10") == pytest.approx(2 * life)
    assert other.predict().median == pytest.approx(2 * median)
    own = findings(other)
    assert own.laws(own.values).median() == pytest.approx(2 * found.laws(found.values).median())
    curves = [
        each.curve(each.quantity("sf", (t,)), 0.9)[0] for each, t in ((found, 50), (own, 100))
    ]
    assert curves[0] == pytest.approx(curves[1])
