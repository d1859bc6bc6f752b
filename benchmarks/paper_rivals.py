"""The rivals in Butt and Khalil's Tables 2 to 9 and Mdlongwa et al.'s Tables 5 and 6, refitted.

python -m benchmarks.paper_rivals [data set ...]
"""

import sys
import warnings
from collections.abc import Iterator
from typing import Any

import bayesburr as bb

# Each law's generators, outermost first, and then its base.
RIVALS: dict[str, tuple[Any, ...]] = {
    "BX": ("burrx",),
    "W": ("weibull",),
    "EW": ("exp_weibull",),
    "TrBX": ("transmuted", "burrx"),
    "TrW": ("transmuted", "weibull"),
    "OLBX": ("odd_lindley", "burrx"),
    "OLEW": ("odd_lindley", "exp_weibull"),
    "BXEW": ("odd_burrx", "exp_weibull"),
    "OLLW": ("odd_loglogistic", "weibull"),
    "PTLW": ("poisson", "topp_leone", "weibull"),
    "MOEW": ("marshall_olkin", "weibull"),
    "GamW": ("gamma", "weibull"),
    "GaEE": ("dual_gamma", "gen_exponential"),
    "KumW": ("kumaraswamy", "weibull"),
    "Beta-W": ("beta", "weibull"),
    "MacW": ("beta", "exp_weibull"),
    "MBW": ("beta", "marshall_olkin", "weibull"),
    "TrEGW": ("transmuted", "exp_weibull"),
    "TrAW": ("transmuted", bb.competing("weibull", "weibull")),
    "GD": ("gamma", "proportional_hazards", "dagum"),
    "EKD": ("exponentiated", "proportional_hazards", "dagum"),
    "BetaMW": ("beta", "modified_weibull"),
    "BWG": ("beta", "marshall_olkin", "weibull"),
    "BetaWP": ("beta", "poisson", "weibull"),
    "OBBX": ("obbx",),
    "BMW": ("bmw",),
}
# Three have a Weibull of unit scale. BWG's tilt may not pass 1, and Aarset's data push it there.
HELD = {"OLEW": {"lam": 1}, "BXEW": {"lam": 1}, "PTLW": {"scale": 1}, "BWG": {"tilt": 1}}
# The unit in which each paper fits the data, its own law, and the rivals.
TABLES = {
    "windshields": (1, "OBBX BX OLEW OLBX BXEW PTLW MOEW GamW KumW Beta-W MBW MacW TrEGW"),
    "bladder_cancer": (1, "OBBX BX W MBW TrAW"),
    "guinea_pigs": (1, "OBBX BX TrBX OLEW GaEE"),
    "glass_fibres": (1, "OBBX BX TrBX OLBX OLEW EW TrW OLLW"),
    "aarset": (10, "BMW GD BetaMW EKD BWG"),
    "kevlar": (1000, "BMW GD EKD BetaWP"),
}


def family(label: str) -> Any:
    *generators, law = RIVALS[label]
    for generator in reversed(generators):
        law = bb.generated(generator, law)
    return law


def data(name: str) -> bb.Sample:
    return bb.Sample(bb.datasets.load(name).time / TABLES[name][0])


def fitted(label: str, name: str) -> Any:
    with warnings.catch_warnings(action="ignore", category=bb.BayesBurrWarning):
        return bb.fit(data(name), family(label), "mle", fixed=HELD.get(label))


def lines(name: str) -> Iterator[str]:
    for label in TABLES[name][1].split():
        try:
            fit = fitted(label, name)
        except bb.NoMaximumError as error:
            yield f"{label:7}{error}"
            continue
        at = ", ".join(f"{parameter} {value:.6g}" for parameter, value in fit.params.items())
        yield f"{label:7}-2 log L {-2 * fit.loglik:.3f}  AIC {fit.aic:.2f}  {fit.status:9}{at}"


if __name__ == "__main__":
    for chosen in sys.argv[1:] or TABLES:
        print(chosen)
        for line in lines(chosen):
            print(" ", line, flush=True)
