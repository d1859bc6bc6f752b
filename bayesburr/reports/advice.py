"""The package's advice, for a reader who makes no Python calls."""

import re

from bayesburr.common.text import USE_A_PROFILE

_PLAIN = {
    USE_A_PROFILE: "The quantities have profile intervals by default, which do better.",
    "The summary's": "The parameters'",
    "method='bayes' or 'eb'": "a Bayesian fit",
    "method='bayes'": "a Bayesian fit",
    "method='mps'": "the maximum product of spacings",
    "predict_record(calibrate=True)": "Calibration",
    "calibrate=True": "calibration",
    "ask fit.given()": "ask about those alone",
    ": use loss=bb.Absolute()": "",
    "; see .maxima": "",
    " with fixed=": " fixed",
    " with side=": "",
    "its cause=": "its causes",
}
KIND = re.compile("kind='(wald|profile|calibrated|bootstrap|exact)'")


def plain(message: str) -> str:
    for call, words in _PLAIN.items():
        message = message.replace(call, words)
    return KIND.sub(r"the \1 interval", message)
