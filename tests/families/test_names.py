import pickle

import pytest

import bayesburr as bb


@pytest.mark.parametrize("name", ["burr12", "BurrXII", "burrxii", "Burr XII", "BURR-12"])
def test_spellings(name):
    assert bb.distribution(name, c=2, k=3).name == "burr12"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bb.distribution("burr", c=1, k=1), "ambiguous"),
        (lambda: bb.distribution("wiebull"), "Did you mean 'weibull'"),
        (lambda: bb.distribution(3), "A family is a name"),
        (lambda: bb.distribution("burrx", alpha=1), "needs a value for lam"),
        (lambda: bb.distribution("burrx", alpha=1, lamb=1), "Did you mean 'lam'"),
        (lambda: bb.distribution("burrx", alpha=0, lam=1), "alpha must be positive"),
        (lambda: bb.distribution("burrx", alpha=float("nan"), lam=1), "alpha must be positive"),
        (lambda: bb.distribution("burrx", alpha="big", lam=1), "must be a number"),
        (lambda: bb.distribution("burrx", alpha=[1, 2], lam=[1, 2, 3]), "do not broadcast"),
        (lambda: bb.distribution("burrx", alpha=1, lam=1).ppf(10), "0.1 for 10%"),
        (lambda: bb.distribution("burrx", alpha=[1, 2], lam=1).rvs(1), "must end in"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(bb.InputError, match=message):
        call()


def test_a_distribution_survives_pickling():
    law = pickle.loads(pickle.dumps(bb.distribution("lomax", k=2, scale=1)))
    assert law.sf(1) == pytest.approx(0.25)
