"""What holds of every plot: its name, its colour, its company, its legend and users' text."""

import ast
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.cbook import is_math_text
from matplotlib.colors import to_hex
from matplotlib.text import Text

import bayesburr as bb
from tests.plots.every import EVERY, ODD, PANELS, draw, result

BLUE, PURPLE = "#0072b2", "#7b1fa2"
WITHOUT_VALUES = {"pp", "ttt", "wait", "linex", "pairs", "trace"}
WITHOUT_VALUES |= {"coefficients", "effects", "residuals"}


def texts(figure):
    found = [each.get_text() for each in figure.findobj(Text) if each.get_visible()]
    return [text for text in found if text]


def read(text):
    """As it appears on the page."""
    return " ".join(text.replace(r"\$", "$").split())


def entries(ax):
    return [read(each.get_text()) for each in ax.get_legend().texts]


def colours(ax):
    return {to_hex(line.get_color()) for line in ax.lines}


def under_the_legend(ax):
    """The lines that have a point there, when they are followed in small steps."""
    box, covered = ax.get_legend().get_window_extent(), []
    for line in ax.lines:
        with np.errstate(all="ignore"):
            points = line.get_transform().transform(line.get_path().vertices)
            if line.get_linestyle() != "None":
                points = np.linspace(points[:-1], points[1:], 100).reshape(-1, 2)
        shown = [(points > each.min) & (points < each.max) for each in (box, ax.bbox)]
        covered += [line.get_label()] * bool(np.all(shown, axis=(0, 2)).any())
    return covered


def test_every_class_that_plots_has_an_example():
    owners = {
        node.name
        for path in Path(bb.__file__).parent.rglob("*.py")
        if path.parent.name != "reports"  # which only call the plots of fits
        and "def plot(" in (source := path.read_text("utf-8"))
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.ClassDef)
        and any(getattr(each, "name", "") == "plot" for each in node.body)
    }
    tried = {cls.__name__ for name, _ in EVERY for cls in type(result(name, 0)).__mro__}
    assert len(owners) >= 8
    assert owners <= tried


@pytest.mark.parametrize(("name", "kind"), EVERY)
def test_a_label_and_a_colour_are_taken_and_text_stays_text(name, kind):
    figure = draw(name, kind, label=f"{ODD} mine", color=PURPLE).figure
    figure.canvas.draw()
    shown = texts(figure)
    assert not [text for text in shown if is_math_text(text) and "mathdefault" not in text]
    assert any(read(text).startswith(f"{ODD} mine") for text in shown)
    used = set().union(*map(colours, figure.axes))
    assert PURPLE in used
    assert BLUE not in used
    for ax in filter(lambda ax: ax.get_legend(), figure.axes):
        assert not under_the_legend(ax)
    of_residuals = name == "formula" and kind == "qq"
    if not (kind in WITHOUT_VALUES or name in ("study", "law", "pooled") or of_residuals):
        assert any("(h)" in ax.get_xlabel() + ax.get_ylabel() for ax in figure.axes)


@pytest.mark.parametrize(("name", "kind"), PANELS)
def test_a_second_plot_joins_the_first(name, kind):
    _, (alone, both) = plt.subplots(1, 2, figsize=(14, 8))
    draw(name, kind, 0, ax=both)
    limits, first, first_colours = [both.axis()], list(both.lines), colours(both)
    alone.set(xscale=both.get_xscale(), yscale=both.get_yscale())
    draw(name, kind, 1, ax=alone)
    assert draw(name, kind, 1, ax=both) is both
    limits += [alone.axis()] * (
        alone.get_xscale() + alone.get_yscale() == both.get_xscale() + both.get_yscale()
    )

    held = np.sort(np.reshape(both.axis(), (2, 2)))
    for each in limits[: 1 if kind == "box" else None]:  # a second box has a row of its own
        ends = np.sort(np.reshape(each, (2, 2)))
        assert (held[:, 0] <= ends[:, 0] + 1e-9).all()
        assert (held[:, 1] >= ends[:, 1] - 1e-9).all()
    looks = [
        (to_hex(line.get_color()), line.get_linestyle(), line.get_marker()) for line in both.lines
    ]
    assert set(looks[len(first) :]) - set(looks[: len(first)])
    if name != "formula":  # whose six levels use up the colours, and go on to other dashes
        assert colours(both) - first_colours
    names = entries(both)
    assert len(names) == len(set(names)) >= 2
    marks = {"law": ["scale = 1", "scale = 5"]}.get(name, ["(1)", "(2)"])
    for mark in ["capped"] if kind == "mean_excess" else marks:
        assert any(mark in text for text in names)
    both.figure.canvas.draw()
    assert not under_the_legend(both)
