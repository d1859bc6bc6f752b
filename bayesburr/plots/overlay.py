"""Several plots on one axes: a name for each, their data once, and limits that hold them all."""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.lines import Line2D
from matplotlib.patches import StepPatch
from matplotlib.transforms import Bbox

from bayesburr.common.errors import InputError
from bayesburr.plots import legends, style
from bayesburr.plots.layer import ACTIVE, UNNAMED, Layer, keep, layers_of

_WORDS = ("xlabel", "ylabel", "title")


def layered(draw: Callable[..., Any]) -> Callable[..., Any]:
    """Give a way in, which has an argument `ax`, the options `label` and `color`."""
    place = list(inspect.signature(draw).parameters).index("ax")

    @wraps(draw)
    def call(*args: Any, label: Any = None, color: Any = None, **options: Any) -> Any:
        ax = args[place]
        if not (ax is None or isinstance(ax, Axes)):
            raise InputError(f"ax must be one Matplotlib axes, got {type(ax).__name__}.")
        name = None if label is None else style.literal(label)
        layer = Layer(name, _colours(color), [] if ax is None else layers_of(ax))
        before, token = _Before(ax), ACTIVE.set(layer)
        try:
            drawn = draw(*args, **options)
            layer.require_one_frame()
        except BaseException:
            before.restore()
            raise
        finally:
            ACTIVE.reset(token)
        if isinstance(drawn, Axes):
            _join(drawn, layer, before)
        else:
            if name:
                drawn.suptitle(name)
            legends.of_figure(drawn)
        return drawn

    return call


def _colours(color: Any) -> tuple[Any, ...]:
    if color is None or is_color_like(color):
        return () if color is None else (color,)
    if isinstance(color, Sequence | np.ndarray) and len(color) and all(map(is_color_like, color)):
        return tuple(color)
    raise InputError(f"color must be a colour such as 'red' or 'C1', or a list of them: {color!r}.")


def _contents(ax: Axes) -> list[Any]:
    return [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.containers]


class _Before:
    """What an axes held. Its limits and words are set free, so that a new plot finds its own."""

    def __init__(self, ax: Axes | None) -> None:
        self._ax = ax
        self._held = [] if ax is None else _contents(ax)
        self.limits: dict[str, tuple[float, float]] = {}
        self.words = dict.fromkeys(_WORDS, "")
        if ax is None:
            return
        self.words = _words(ax)
        for key in _WORDS:
            _say(ax, key, "")
        axes = ax.xaxis, ax.yaxis
        self._ticks = [
            (each, each.get_major_locator(), each.get_major_formatter()) for each in axes
        ]
        self._scales = {"xscale": ax.get_xscale(), "yscale": ax.get_yscale()}
        for which in "xy":
            if any(each.has_data() for each in style.sharing(ax, which)):
                self.limits[f"{which}lim"] = getattr(ax, f"get_{which}lim")()
        if ax.has_data():
            ax.dataLim, ax.ignore_existing_data_limits = Bbox.null(), True
            ax.set_autoscale_on(True)

    def added(self, ax: Axes) -> list[Any]:
        held = set(map(id, self._held))
        return [each for each in _contents(ax) if id(each) not in held]

    def restore(self) -> None:
        if self._ax is None:
            return
        ax = self._ax
        for artist in self.added(ax):
            if getattr(artist, "axes", None) is ax:
                artist.remove()
        changed = {
            key: was for key, was in self._scales.items() if getattr(ax, f"get_{key}")() != was
        }
        ax.set(**changed, **self.limits)
        for axis, locator, formatter in self._ticks:
            axis.set_major_locator(locator)
            axis.set_major_formatter(formatter)
        for key, text in self.words.items():
            _say(ax, key, text)


def _words(ax: Axes) -> dict[str, str]:
    return {key: getattr(ax, f"get_{key}")() for key in _WORDS}


def _say(ax: Axes, key: str, text: str) -> None:
    """Change the words, and keep their font."""
    {"xlabel": ax.xaxis.label, "ylabel": ax.yaxis.label, "title": ax.title}[key].set_text(text)


def _join(ax: Axes, layer: Layer, before: _Before) -> None:
    layer.artists = before.added(ax)
    layer.named = [(a, a.get_label()) for a in layer.artists if a.get_label() in layer.leads]
    layer.words = _words(ax)
    keep(ax, layers := [*layer.earlier, layer])
    if layer.earlier:
        _share_data(layers)
    _hold_both(ax, before)
    own = _own_words(layer.earlier, before.words)
    for key, text in (_joined_words(layers) | own).items():
        _say(ax, key, text)
    _name(layers)
    leads = [artist for each in layers for artist, _ in each.named] if layer.earlier else []
    legends.of_axes(ax, leads)


def _own_words(earlier: list[Layer], words: dict[str, str]) -> dict[str, str]:
    """Those that the user wrote, which stay."""
    ours = _joined_words(earlier) if earlier else {}
    return {key: text for key, text in words.items() if text and text != ours.get(key)}


def _hold_both(ax: Axes, before: _Before) -> None:
    for key, theirs in before.limits.items():
        own = getattr(ax, f"get_{key}")()
        log = getattr(ax, f"get_{key[0]}scale")() == "log"
        ends = [end for end in (*own, *theirs) if end > 0 or not log]
        ax.set(**{key: (min(ends), max(ends))[:: 1 if own[0] < own[1] else -1]})


def _titles(layers: list[Layer]) -> list[str]:
    """A name for each that no other has."""
    names, unlabelled = [], [each for each in layers if not each.label]
    keys = {
        each: (each.short, given) for each, given in zip(layers, _conditions(layers), strict=True)
    }
    for layer in layers:
        namesakes = [each for each in unlabelled if keys[each] == keys[layer]]
        twins = [each for each in namesakes if each.title == layer.title]
        name = layer.title if len(twins) < len(namesakes) else layer.short
        number = f" ({twins.index(layer) + 1})" if layer in twins and twins[1:] else ""
        names.append(layer.label or style.literal(name) + number)
    return names


def _conditions(layers: list[Layer]) -> list[str]:
    """What each is given, such as a window of truncation, if they differ in that."""
    found = [
        " ".join(
            each.words[key].partition(",\n")[2].replace("\n", " ") for key in _WORDS[:2]
        ).strip()
        for each in layers
    ]
    return found if len(set(found)) > 1 else [""] * len(layers)


def _joined_words(layers: list[Layer]) -> dict[str, str]:
    joined, differ = {}, any(_conditions(layers))
    for key in _WORDS[:2]:
        said = [
            each.words[key].partition(",\n")[0] if differ else each.words[key] for each in layers
        ]
        said = [text for text in dict.fromkeys(said) if text]
        joined[key] = "; ".join([text for text in said if text != "value"] or said)
    titles = [each.words["title"] for each in layers]
    joined["title"] = titles[0]
    if len(set(titles)) > 1:
        joined["title"] = "\n".join(
            f"{name}: {'; '.join(title.splitlines())}"
            for name, title, each in zip(_titles(layers), titles, layers, strict=True)
            if title and title != style.literal(each.title)
        )
    return joined


def _name(layers: list[Layer]) -> None:
    for layer, title, condition in zip(layers, _titles(layers), _conditions(layers), strict=True):
        others = {
            text for each in layers if each is not layer and not each.label for text in each.leads
        }
        for artist, text in layer.named:
            name = text
            if layer.label or others & layer.leads.keys() or (text == UNNAMED and len(layers) > 1):
                name = title if layer.leads[text] else f"{title}: {text.strip()}"
            artist.set_label(name + f", {condition}" * bool(condition))


def _points(artist: Any) -> Any:
    return artist.get_xydata() if isinstance(artist, Line2D) else artist.get_path().vertices


def _is_data(artist: Any) -> bool:
    if isinstance(artist, StepPatch):
        return artist.get_fill()
    return isinstance(artist, Line2D) and artist.get_color() == style.ink()


def _share_data(layers: list[Layer]) -> None:
    """The same data are drawn once; different data take the colour of their fit."""
    *earlier, layer = layers
    shown = [a for each in earlier for a in each.artists if isinstance(a, Line2D | StepPatch)]
    leads = [artist for artist, _ in layer.named]
    for artist in [a for a in layer.artists if _is_data(a) and a not in leads]:
        if any(np.array_equal(_points(artist), _points(each), equal_nan=True) for each in shown):
            layer.artists.remove(artist)
            artist.remove()
    if not any(map(_is_data, layer.artists)):
        return
    for each in layers:
        for artist in filter(_is_data, each.artists if each.taken else ()):
            artist.set_color(each.taken[min(each.taken)])
            if isinstance(artist, StepPatch):
                artist.set(fill=False, alpha=0.7, linewidth=1)
