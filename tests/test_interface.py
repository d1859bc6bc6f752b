"""What programs may rely on. A line of interface.txt may gain optional arguments, but never goes.

``python -m tests.test_interface`` rewrites the file after a deliberate addition.
"""

import argparse
import inspect
from pathlib import Path

import pytest

import bayesburr as bb
from bayesburr.cli.arguments import parser
from tests.storage import kinds

PROMISED = Path(__file__).with_name("interface.txt")


def described(name, value):
    if not (inspect.isroutine(value) or inspect.isclass(value)):
        return name
    parameters = inspect.signature(value).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(plain)}"


def members(label, thing):
    inherited = dir(tuple) if isinstance(thing, tuple) else []
    for name in dir(thing):
        if not name.startswith("_") and name not in inherited:
            found = inspect.getattr_static(thing, name)
            callable_ = inspect.isfunction(found) or isinstance(found, classmethod)
            yield described(f"{label}.{name}", getattr(thing, name) if callable_ else None)


def flags():
    (commands,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        yield f"bayesburr {name} {' '.join(sorted(command._option_string_actions))}"


def interface():
    for name in bb.__all__:
        value = getattr(bb, name)
        returned = name in ("Fit", "Distribution", "Prediction", "Squared", "Absolute")
        bare = returned or name.endswith(("Error", "Warning"))
        yield described(f"bb.{name}", None if bare else getattr(value, "dist", value))
    yield from (described(f"bb.datasets.{n}", getattr(bb.datasets, n)) for n in bb.datasets.__all__)

    fits = {
        n: bb.load(kinds.SAVED / f"format1/{n}.nc") for n in ("mle", "map", "bayes", "eb", "pooled")
    }
    mle, law = fits["mle"], bb.distribution("burrx", alpha=2, lam=1)
    things = {
        **fits,
        "Sample": kinds.BEARINGS,
        "Records": kinds.RECORDS,
        "Family": kinds.OWN,
        "Distribution": law,
        "Prediction": mle.predict(),
        "Count": mle.predict_failures(0, units=[0]),
        "Counts": mle.predict_failures([0], units=[0]),
        "interval": mle.interval("alpha"),
        "bootstrap": mle.bootstrap(20),
        "loo": fits["bayes"]._loo,
        "compare": bb.compare([mle]),
        "lr_test": bb.lr_test(bb.fit(kinds.BEARINGS, "rayleigh", "mle"), mle),
        "stress_strength": bb.stress_strength(law, law),
        "simulate": bb.simulate(law, 10, replicates=2),
    }
    for label, thing in things.items():
        yield from members(label, thing)
    yield from flags()


@pytest.mark.slow
def test_the_interface_is_the_promised_one():
    assert list(interface()) == PROMISED.read_text().splitlines()


if __name__ == "__main__":
    PROMISED.write_text("\n".join(interface()) + "\n")
