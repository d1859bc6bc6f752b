"""Reports, and users' text wherever it is shown."""

import io
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import bayesburr as bb
from bayesburr.cli import main
from tests.storage import kinds

MARKUP = "<script>alert(1)</script> $\\frac{$ & co"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def report(result, tmp_path):
    result.report(tmp_path / "page.html")
    return Page((tmp_path / "page.html").read_text("utf-8"))


@pytest.mark.parametrize(
    ("kind", "words", "pictures"),
    [
        ("bayes", ["21 right-censored", "alpha ~ LogNormal", "sampler had trouble", "B10"], 4),
        ("eb", ["Future records", "closed form", "too narrow"], 4),
        ("limit", ["edge of the family", "Weibull law"], 3),
        ("umvue", ["no UMVUE"], 3),
        ("pooled", ["2 groups", "alone"], 1),
    ],
)
def test_a_report_is_whole_and_self_contained(kind, words, pictures, tmp_path):
    page = report(bb.load(kinds.SAVED / "format1" / f"{kind}.nc"), tmp_path)
    assert [word for word in words if word not in page.text] == []
    assert [link[:14] for link in page.links] == ["data:image/png"] * pictures
    assert not plt.get_fignums()


def test_labels_stay_text_in_pages_reprs_and_plots(tmp_path):
    sample = bb.Sample(kinds.BEARINGS.time, unit=MARKUP)
    fit = bb.fit(sample, "weibull", "mle")
    comparison = bb.compare({MARKUP: fit, "_other": fit}, quantities={MARKUP: "median"})
    pooled = bb.fit({MARKUP: [1, 2, 3], "b": [9, 30, 70]}, "lomax", "eb", fixed={"scale": 1})
    study = bb.simulate(fit.distribution, [9, 20], {MARKUP: "mle"}, 9, quantities={MARKUP: "mean"})
    results = [fit, comparison, pooled, study]
    pages = [Page(each._repr_html_()) for each in (sample, bb.Records([1], unit=MARKUP), *results)]
    # Drawing would fail if Matplotlib took the dollars for mathematics.
    for page in pages + [report(each, tmp_path) for each in results]:
        assert MARKUP in page.text
        assert "script" not in page.tags
    assert " _other, mle" in [text.get_text() for text in comparison.plot().get_legend().texts]


@pytest.mark.slow
def test_titles_covariates_levels_and_causes_stay_text(tmp_path):
    lots = {"<u>": [MARKUP, "b"] * 3}
    sample = bb.Sample([1, 9, 2, 7, 4, 20], covariates=lots, cause=[MARKUP, "b", "b"] * 2)
    regression = bb.fit(sample, "exponential", "mle", formula="`<u>`")
    modes = bb.fit(sample, bb.competing(**{MARKUP: "exponential", "b": "exponential"}), "mle")
    asked = [
        (regression, {"at": {"<u>": MARKUP}}, f"at <u> = {MARKUP}"),
        (modes, {"horizon": 1, "units": [0], "cause": MARKUP}, f"to fail from {MARKUP}"),
    ]
    for fit, options, words in asked:
        fit.report(tmp_path / "page.html", f"</title>{MARKUP}", **options)
        page = Page((tmp_path / "page.html").read_text("utf-8"))
        assert page.text.count(f"</title>{MARKUP}") == 2
        assert words in page.text
        assert not {"script", "u"} & set(page.tags)


def test_labels_stay_text_in_a_terminal_and_a_spreadsheet(tmp_path, capsys, monkeypatch):
    text = "t,lot\n1,=1+1\n2,=1+1\n3,\x1b[2Jb\n5,\x1b[2Jb\n"
    command = ["fit", "-", "--family", "exponential", "--method", "mle", "--group"]
    for column, status in (("lot", 0), ("\x1b[2J", 1)):
        monkeypatch.setattr("sys.stdin", io.StringIO(text))
        assert main([*command, column, "--csv", str(tmp_path / "out.csv")]) == status
        shown = "".join(capsys.readouterr())
        assert "\x1b" not in shown
        assert "\\x1b[2J" in shown
    assert list(pd.read_csv(tmp_path / "out.csv")["group"]) == ["'=1+1", "\\x1b[2Jb"]
