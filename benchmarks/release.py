"""Speed beside the first release, which is installed in an environment of its own under build/.

The two take turns at each job, in fresh processes, and our answers must be at least as good. Times
are the processor's, once the job has been done before in that process.
"""

import argparse
import json
import os
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import bayesburr as bb

RELEASE, ROOT = "f60000f", Path(__file__).resolve().parents[1]
LAWS = {
    "weibull": {"shape": 1.5, "scale": 10},
    "burrx": {"alpha": 1.5, "lam": 0.1},
    "burr12": {"c": 2, "k": 1.5, "scale": 10},
    "obbx": {"nu": 1.5, "theta": 0.8, "alpha": 1.2, "lam": 0.1},
    "bmw": {"c": 2, "k": 0.5, "alpha": 0.3, "beta": 1.5, "lam": 0.4},
}
QUIET = {"seed": 1, "n_jobs": 1, "progressbar": False}
SAMPLES = 8


def law_of(family: str):
    return bb.distribution(family, **LAWS[family])


def drawn(family: str, design: str, seed: int, n: int = 100):
    law, rng = law_of(family), np.random.default_rng(seed)
    shares, other = rng.random((2, n))
    if design == "late entry":
        return bb.Sample(law.ppf(1 - (1 - other / 2) * shares), entry=law.ppf(other / 2))
    if design == "intervals":
        lower = law.ppf(shares) - other * (width := law.median() / 4)
        return bb.Sample.intervals(np.maximum(lower, 0), lower + width)
    return law.ppf(shares)


# A job returns what to time, and how many units of work that is. What is timed returns its answers.


def fits(family: str, design: str = "complete", n: int = 100, count: int = SAMPLES):
    samples = [drawn(family, design, seed, n) for seed in range(count)]
    return lambda: [bb.fit(each, family, "mle").loglik for each in samples], count


def profiles(family: str):
    found = [bb.fit(drawn(family, "complete", seed), family, "mle") for seed in range(2)]
    return lambda: [fit.interval("ppf", 0.1, kind="profile") for fit in found], len(found)


def study(family: str, method: str, count: int):
    """The call has its default quantities, the parameters, unless those may run to a limit."""
    asked = next(iter(LAWS[family])) if method == "bayes" else "median"
    options = {} if method == "bayes" else {"quantities": [asked]}

    def estimates():
        found = bb.simulate(law_of(family), 100, method, count, **options, **QUIET).estimates
        return found["estimate"][found["quantity"] == asked].tolist()

    return estimates, count


def bootstrap(family: str, design: str = "complete"):
    x = drawn(family, design, 0)
    start = partial(bb.fit, x, family, "mle", seed=1, progressbar=False)
    return lambda: start().interval("median", kind="bootstrap", refits=100, n_jobs=1), 100


def density():
    law, x = law_of("burr12"), drawn("burr12", "complete", 0, 10**6)
    return lambda: law.logpdf(x)[:5].tolist(), 1


def posterior():
    x = drawn("burrx", "complete", 0, 30)
    return lambda: [bb.fit(x, "burrx", seed=1, progressbar=False).estimate("median")], 1


def as_high(ours, theirs) -> bool:
    return bool((ours > theirs - 1e-5).all())


def alike(tolerance: float, share: float = 1.0):
    """Where a law has several maxima, a few replicates of a study may end on another."""
    return lambda ours, theirs: np.isclose(ours, theirs, tolerance, 0).mean() >= share


def as_wide(ours, theirs) -> bool:
    """A profile that has missed a branch is too short."""
    return bool(((ours - theirs) * [-1, 1] > -1e-3 * theirs).all())


JOBS = {}
for _family in ("obbx", "bmw"):
    JOBS[f"{_family} MLE in a study"] = partial(study, _family, "mle", 50), 5, alike(1e-3, 0.9)
    JOBS[f"{_family} MLE in a bootstrap"] = partial(bootstrap, _family), 5, alike(1e-2)
    JOBS[f"{_family} MLE"] = partial(fits, _family), 3, as_high
for _family in ("burrx", "burr12"):  # the default priors have changed a little
    JOBS[f"{_family} Bayes in a study"] = partial(study, _family, "bayes", 50), 15, alike(0.03, 0.9)
for _family in LAWS:
    JOBS[f"{_family} profile interval"] = partial(profiles, _family), 3, as_wide
    for _design in ("late entry", "intervals"):
        JOBS[f"{_family} MLE, {_design}"] = partial(fits, _family, _design), 3, as_high
        if len(LAWS[_family]) < 4:
            JOBS[f"{_family} MLE in a bootstrap, {_design}"] = (
                partial(bootstrap, _family, _design),
                3,
                alike(1e-2),
            )
            JOBS[f"{_family} MLE of 3,000, {_design}"] = (
                partial(fits, _family, _design, 3000, 3),
                3,
                as_high,
            )
for _family in ("weibull", "burrx", "burr12"):
    JOBS[f"{_family} MLE"] = partial(fits, _family), 1, as_high
    JOBS[f"{_family} MLE in a study"] = partial(study, _family, "mle", 1000), 1, alike(1e-5)
JOBS["burr12 MLE of a million"] = partial(fits, "burr12", n=10**6, count=1), 1, as_high
JOBS["burr12 logpdf of a million"] = density, 1, alike(1e-12)
JOBS["burrx posterior"] = posterior, 1, alike(0.02)


def measure(name: str) -> None:
    """Print the seconds for a unit of work, and the answers."""
    (job, units), times = JOBS[name][0](), []
    while len(times) < 2 or sum(times[1:]) < 1:
        start = time.process_time()
        answers = job()
        times.append(time.process_time() - start)
    print(json.dumps([min(times) / units, answers]))


def released_python() -> Path:
    folder = ROOT / "build" / RELEASE
    python = folder / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (done := folder / "installed").exists():
        folder.mkdir(parents=True, exist_ok=True)
        run = partial(subprocess.run, check=True, cwd=ROOT)
        run(["git", "archive", "--output", archive := folder / "source.tar.gz", RELEASE])
        run([sys.executable, "-m", "venv", folder / "env"])
        run([python, "-m", "pip", "install", "--quiet", "-c", "constraints.txt", archive])
        done.touch()
    return python


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run the jobs whose names have any of these")
    parser.add_argument("--turns", type=int, default=1, help="the least time of so many counts")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.child:
        return measure(arguments.child)

    def timed(name: str, *python):
        command = [*python, __file__, "--child", name]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)

    sides = [sys.executable], [released_python(), "-I"]
    print(f"{'job':34} {'now':>12} {RELEASE:>12}")
    for name, (_, target, good) in JOBS.items():
        if not any(word in name for word in arguments.words or [""]):
            continue
        turns = [[timed(name, *side) for side in sides] for _ in range(arguments.turns)]
        (ours, found), (theirs, released) = map(min, zip(*turns, strict=True))
        verdict = "met" if theirs / ours >= target else "MISSED"
        verdict += "" if good(np.array(found), np.array(released)) else "; ANSWERS FALL SHORT"
        print(
            f"{name:34} {ours * 1e3:9.2f} ms {theirs * 1e3:9.2f} ms {theirs / ours:6.2f}x  "
            f"target {target}x {verdict}",
            flush=True,
        )
    return None


if __name__ == "__main__":
    main()
