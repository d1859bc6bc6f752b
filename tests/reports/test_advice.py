from argparse import Namespace

import bayesburr as bb
from bayesburr.cli.wording import in_options
from bayesburr.reports.advice import plain


def test_advice_to_calibrate_a_record_names_no_call():
    fit = bb.fit(bb.datasets.load("wang_shi_records"), "burr12", "eb", fixed={"c": 3, "scale": 1})
    notes = " ".join(fit.notes)
    assert ". Calibration allows for it." in plain(notes)
    assert ". --calibrate allows for it." in in_options(notes, Namespace())
