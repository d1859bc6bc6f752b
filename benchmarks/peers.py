"""Speed beside SciPy, surpyval, lifelines and a hand-written PyMC model, on the same data.

Needs ``pip install ".[peers]"``. Each job first checks that our answer is at least as good.
"""

import argparse
import json
import subprocess
import sys
import time
import tracemalloc
import warnings
from functools import partial

import numpy as np
import pandas as pd
import scipy
from release import LAWS

import bayesburr as bb

TRUTH = bb.distribution("burr12", c=2, k=1.5, scale=10)
QUIET = {"seed": 1, "progressbar": False}
BLADDER = np.array(bb.datasets.load("bladder_cancer").time)


def timed(function, seconds: float = 1.5):
    """The least time of as many calls as fit in `seconds`, and the result."""
    times = []
    while sum(times) < seconds:
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def report(job: str, ours: float, theirs: float, target: float, remark: str = "") -> None:
    verdict = "met" if theirs / ours >= target else "MISSED"
    print(
        f"{job:34} {ours * 1e3:9.1f} ms {theirs * 1e3:9.1f} ms {theirs / ours:6.1f}x  "
        f"target {target:g}x {verdict}  {remark}",
        flush=True,
    )


def scipy_loglik(x: np.ndarray) -> float:
    return -scipy.stats.burr12.nnlf(scipy.stats.burr12.fit(x, floc=0), x)


def with_errors(data, family: str, **options):
    fit = bb.fit(data, family, "mle", **options)
    return fit, fit.cov


def one_fit() -> None:
    ours, (fit, _) = timed(lambda: with_errors(BLADDER, "burr12"))
    theirs, loglik = timed(lambda: scipy_loglik(BLADDER))
    assert fit.loglik >= loglik - 1e-9
    report("Burr XII MLE, bladder", ours, theirs, 4)


def censored() -> None:
    import lifelines
    import surpyval

    times, failed = np.minimum(BLADDER, 15), BLADDER < 15
    ours, (fit, _) = timed(lambda: with_errors(bb.Sample(times, event=failed), "weibull"))
    one, first = timed(lambda: lifelines.WeibullFitter().fit(times, failed).log_likelihood_)
    other, second = timed(lambda: -surpyval.Weibull.fit(times, (~failed).astype(int)).neg_ll())
    assert fit.loglik >= max(first, second) - 1e-9
    remark = f"lifelines {one * 1e3:.0f} ms, surpyval {other * 1e3:.0f} ms"
    report("censored Weibull MLE", ours, min(one, other), 8, remark)


def with_covariates(n: int):
    """Burr XII lives with ten covariates, of which a third are censored."""
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.standard_normal((n, 10)), columns=[f"x{j}" for j in range(10)])
    lives = TRUTH.rvs(n, seed=rng) * np.exp(table.to_numpy() @ np.linspace(-0.3, 0.3, 10))
    ends = rng.exponential(25, n)
    return np.minimum(lives, ends), lives <= ends, table


def our_regression(family: str, times, failed, table):
    sample = bb.Sample(times, event=failed, covariates=table)
    return with_errors(sample, family, formula=" + ".join(table))[0]


def regression() -> None:
    import lifelines
    import surpyval

    def by_lifelines(times, failed, table) -> float:
        frame = table.assign(time=times, failed=failed)
        return lifelines.WeibullAFTFitter().fit(frame, "time", "failed").log_likelihood_

    def by_surpyval(times, failed, table) -> float:
        model = surpyval.WeibullAFT.fit(x=times, Z=table.to_numpy(), c=(~failed).astype(int))
        return -model.neg_ll()

    for n, target in ((400, 5), (100_000, 2)):
        data = with_covariates(n)
        ours, fit = timed(partial(our_regression, "weibull", *data), 3)
        (one, first), (other, second) = (
            timed(partial(f, *data), 3) for f in (by_lifelines, by_surpyval)
        )
        assert fit.loglik >= max(first, second) - 1e-9 * n
        remark = f"lifelines {one * 1e3:.0f} ms, surpyval {other * 1e3:.0f} ms"
        report(f"Weibull regression, n = {n:,}", ours, min(one, other), target, remark)
        burr, _ = timed(partial(our_regression, "burr12", *data), 3)
        report("  Burr XII, against our Weibull", burr, ours, 1 / 3)
    for n in (100_000, 1_000_000):
        data = with_covariates(n)
        seconds, _ = timed(partial(our_regression, "weibull", *data))
        tracemalloc.start()
        our_regression("weibull", *data)
        print(f"  n = {n:,}: {seconds:.2f} s, {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        tracemalloc.stop()


def many_fits() -> None:
    from bayesburr.studies.design import Design

    def study():
        return bb.simulate(TRUTH, 100, "mle", 1000, seed=1, n_jobs=1, progressbar=False)

    # One watched run hands the peer the very same samples.
    samples, draw = [], Design.draw
    Design.draw = lambda *args: samples.append(draw(*args)) or samples[-1]
    found = study().estimates.pivot(index="replicate", columns="quantity", values="estimate")
    Design.draw = draw
    data = np.concatenate([batch.lower for batch in samples[1:]])

    ours, _ = timed(study, 3)
    theirs, logliks = timed(lambda: [scipy_loglik(x) for x in data])
    for x, (c, k, scale), loglik in zip(data, found.to_numpy(), logliks, strict=True):
        own = -scipy.stats.burr12.nnlf((c, k, 0, scale), x) if np.isfinite(c * k) else None
        assert (own or bb.fit(x, "burr12", "mle").loglik) >= loglik - 1e-6
    one_pass, _ = timed(lambda: [TRUTH.logpdf(part) for part in np.split(data, 8)], 0.3)
    remark = f"time of {ours / one_pass:.0f} passes of logpdf"
    report("1,000 Burr XII MLEs, n = 100", ours, theirs, 50, remark)


def goodness_of_fit() -> None:
    ours, table = timed(lambda: bb.fit(BLADDER, "burr12", "mle", seed=1).gof(refits=999), 3)
    options = {"known_params": {"loc": 0}, "n_mc_samples": 999, "rng": 1}
    theirs, result = timed(
        lambda: scipy.stats.goodness_of_fit(scipy.stats.burr12, BLADDER, **options)
    )
    assert abs(table.loc["A2", "value"] - result.statistic) < 1e-3
    assert abs(table.loc["A2", "pvalue"] - result.pvalue) < 0.06
    report("goodness of fit, 999 refits", ours, theirs, 25)


def large_sample() -> None:
    x, figures = TRUTH.rvs(1_000_000, seed=1), {}
    for n in (100_000, 1_000_000):
        seconds, (fit, _) = timed(lambda n=n: with_errors(x[:n], "burr12"))
        tracemalloc.start()
        with_errors(x[:n], "burr12")
        figures[n] = seconds, tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    theirs, loglik = timed(lambda: scipy_loglik(x))
    assert fit.loglik >= loglik - 1e-6
    remark = "; ".join(f"n = {n:,}: {s:.2f} s, {mb:.0f} MB" for n, (s, mb) in figures.items())
    report("Burr XII MLE, n = 1,000,000", seconds, theirs, 5, remark)


def density() -> None:
    x = TRUTH.rvs(1_000_000, seed=1)
    ours, own = timed(lambda: TRUTH.logpdf(x))
    theirs, other = timed(lambda: scipy.stats.burr12.logpdf(x, 2, 1.5, scale=10))
    assert np.allclose(own, other, rtol=1e-12, atol=0)
    report("logpdf, 1,000,000 points", ours, theirs, 2)


def empirical_bayes() -> None:
    records, fixed = bb.datasets.load("wang_shi_records"), {"c": 3, "scale": 1}
    ours, _ = timed(lambda: bb.fit(records, "burr12", "eb", fixed=fixed).predict_record().upper)
    print(f"{'empirical Bayes and prediction':34} {ours * 1e3:9.1f} ms")


def by_hand(x: np.ndarray):
    import pymc as pm

    def logp(x, alpha, lam):
        z = (lam * x) ** 2
        return pm.math.log(2 * alpha * lam**2 * x) - z + (alpha - 1) * pm.math.log1mexp(-z)

    with pm.Model():
        alpha, lam = pm.LogNormal("alpha", 0, 1.5), pm.LogNormal("lam", -np.log(x).mean(), 2)
        pm.CustomDist("x", alpha, lam, logp=logp, observed=x)
        return pm.sample(chains=4, random_seed=1, progressbar=False)


def two_posteriors(who: str) -> None:
    """In a fresh process: seconds, effective draws and alpha's mean, for each of two fits."""
    figures = []
    for name in ("bearings", "appliances"):
        x, start = np.array(bb.datasets.load(name).time), time.perf_counter()
        idata = bb.fit(x, "burrx", seed=1, progressbar=False).idata if who == "ours" else by_hand(x)
        seconds = time.perf_counter() - start
        import arviz as az

        ess = min(float(az.ess(idata)[name]) for name in ("alpha", "lam"))
        figures.append((seconds, ess, float(idata.posterior["alpha"].mean())))
    print(json.dumps(figures))


def posteriors() -> None:
    def run(who: str) -> np.ndarray:
        command = [sys.executable, __file__, "--child", who]
        return np.array(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))

    # The least of six turns each, so both sides have their compile caches on disk.
    ours, theirs = np.min([[run("ours"), run("hand")] for _ in range(6)], axis=0)
    assert np.allclose(ours[:, 2], theirs[:, 2], rtol=0.03)
    per_draw = (1000 * side[1, 0] / side[1, 1] for side in (ours, theirs))
    report("second posterior, 1,000 eff. draws", *per_draw, 5)
    report("first posterior in a process", ours[0, 0], theirs[0, 0], 1)


def first_by_importance(who: str) -> None:
    """In a fresh process, to the end of a summary; the parent's clock counts the imports too."""
    x = np.array(bb.datasets.load("bearings").time)
    if who == "importance":
        mean = bb.fit(x, "burrx", engine=who, seed=1).summary().loc["alpha", "estimate"]
    else:
        import arviz as az

        mean = az.summary(by_hand(x)).loc["alpha", "mean"]
    print(float(mean))


def without_a_compile() -> None:
    def run(who: str) -> tuple[float, float]:
        command = [sys.executable, __file__, "--child", who]
        seconds, done = timed(
            partial(subprocess.run, command, capture_output=True, check=True), 0.1
        )
        return seconds, float(done.stdout)

    ours, theirs = np.min([[run("importance"), run("summary")] for _ in range(3)], axis=0)
    assert np.isclose(ours[1], theirs[1], rtol=0.03)
    report("first posterior, by importance", ours[0], theirs[0], 5)


def against_ourselves() -> None:
    """New numbers in a prior, and long samples. The second column is what each is held to."""
    import pymc as pm

    # Near the repeated fit's, since a posterior with a second mode costs more however it comes.
    centres = iter(np.linspace(0.501, 0.6, 10_000))
    for family, shape in (("burrx", "alpha"), ("burr12", "c"), ("obbx", "nu"), ("bmw", "c")):
        law = bb.distribution(family, **LAWS[family])
        x = law.rvs(1_000_000, seed=1)

        def seconds(n: int, *method: str, centre=None, x=x, family=family, shape=shape, **options):
            def fit():
                priors = {shape: pm.LogNormal.dist(centre(), 1.0)} if centre else None
                return bb.fit(x[:n], family, *method, priors=priors, **QUIET, **options)

            fit()
            return timed(fit, 0.5)[0]

        repeated = seconds(30, centre=lambda: 0.5)
        report(
            f"{family}: new numbers in a prior", seconds(30, centre=centres.__next__), repeated, 0.5
        )
        mle = seconds(len(x), "mle")
        for engine in ("nuts", "importance"):
            short, long, longest = (seconds(n, engine=engine) for n in (30, 20_000, len(x)))
            report(f"  {engine}: 20,000 against 30", long, short, 0.1)
            report(f"  {engine}: a million against MLE", longest, mle, 0.1)


JOBS = [one_fit, censored, many_fits, goodness_of_fit, large_sample, density, posteriors]
JOBS += [empirical_bayes, regression, without_a_compile, against_ourselves]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"any of: {' '.join(j.__name__ for j in JOBS)}")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.child:
        twice = arguments.child in ("ours", "hand")
        return (two_posteriors if twice else first_by_importance)(arguments.child)
    print(f"{'job':34} {'bayesburr':>12} {'peer':>12}")
    for job in JOBS:
        if job.__name__ in arguments.jobs or not arguments.jobs:
            job()
    return None


if __name__ == "__main__":
    main()
