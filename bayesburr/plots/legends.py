"""One legend for an axes, in a place where it covers no curve."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Bbox, ScaledTranslation

from bayesburr.plots import style

_LOOK: dict[str, Any] = {"fontsize": "small", "framealpha": 0.7, "edgecolor": "none"}
_LOOK |= {"handlelength": 1.6, "labelspacing": 0.35, "columnspacing": 1.2}
_PLACES: dict[Any, Any] = {
    "upper right": "NE",
    "upper left": "NW",
    "lower left": "SW",
    "lower right": "SE",
    "center right": "E",
    "center left": "W",
    "upper center": "N",
    "lower center": "S",
}
_LONGEST = 56  # letters in a line
_CLEARANCE = 2  # points


def _entries(ax: Axes, first: Sequence[Any] = ()) -> dict[str, list[Any]]:
    """The artists under each name. Names that several share come last."""
    pairs = list(zip(*ax.get_legend_handles_labels(), strict=True))
    order = {id(artist): place for place, artist in enumerate(first)}
    entries: dict[str, list[Any]] = {}
    for handle, label in sorted(pairs, key=lambda pair: order.get(id(pair[0]), len(order))):
        entries.setdefault(label, []).append(handle)
    return dict(sorted(entries.items(), key=lambda entry: len(entry[1]) > 1))


def _made(owner: Any, entries: dict[str, list[Any]], leads: Sequence[Any], **where: Any) -> Legend:
    labels = [textwrap.fill(label, _LONGEST, break_long_words=False) for label in entries]
    legend = owner.legend([each[0] for each in entries.values()], labels, **_LOOK, **where)
    for shown, artists in zip(legend.legend_handles, entries.values(), strict=True):
        # An entry that stands for several colours has none of them.
        if len(artists) > 1 and not any(artists[0] is lead for lead in leads):
            opacity = to_rgba(shown.get_facecolor())[3] if isinstance(shown, Patch) else 0
            shown.set(color=style.MUTED, alpha=opacity or shown.get_alpha())
    return legend


def of_figure(figure: Figure) -> None:
    """One legend below panels that would repeat it; otherwise one in each."""
    panels = {ax: entries for ax in figure.axes if (entries := _entries(ax))}
    if not panels:
        return
    fullest = max(panels.values(), key=len)
    if len(panels) > 1 and all(each.keys() <= fullest.keys() for each in panels.values()):
        across = int(figure.get_figwidth() / (0.6 + 0.07 * min(max(map(len, fullest)), _LONGEST)))
        _made(figure, fullest, (), loc="outside lower center", ncols=max(across, 1))
        return
    # A legend that goes below its panel changes the size of the others.
    inside = list(panels)
    while inside:
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        still = [ax for ax in inside if of_axes(ax)]
        inside = still if still != inside else []


def of_axes(ax: Axes, leads: Sequence[Any] = ()) -> bool:
    """Inside if there is room, and return whether there is; otherwise below. `leads` come first."""
    if not (entries := _entries(ax, leads)):
        return True
    if whole := vars(ax).pop("_bayesburr_position", None):
        ax.set_position(whole)
    ax.get_xlim(), ax.get_ylim()  # which settles any limits that are still to be found
    legend = _made(ax, entries, leads, loc="upper right")
    box, point = legend.get_window_extent(), ax.figure.dpi / 72
    room = ax.bbox.padded(-legend.borderaxespad * legend.prop.get_size_in_points() * point)
    spots = {
        name: box.anchored(at, room).padded(_CLEARANCE * point) for name, at in _PLACES.items()
    }
    free = [name for name, spot in spots.items() if not _covers_a_curve(ax, spot)]
    if free and box.width <= room.width and box.height <= room.height:
        legend.set_loc(min(free, key=lambda name: _share_on_bands(ax, spots[name])))
        return True
    _below(ax, entries, leads, int(ax.bbox.width // box.width))
    return False


def _below(ax: Axes, entries: dict[str, list[Any]], leads: Sequence[Any], across: int) -> None:
    figure: Any = ax.get_figure(root=True)
    drop = ax.bbox.y0 - (ax.xaxis.get_tightbbox() or ax.bbox).y0
    under = ax.transAxes + ScaledTranslation(0, -drop / figure.dpi, figure.dpi_scale_trans)
    where = {"bbox_to_anchor": (0.5, 0), "bbox_transform": under, "borderaxespad": 0.2}
    legend = _made(ax, entries, leads, loc="upper center", ncols=max(across, 1), **where)
    style.make_room(ax, legend.get_window_extent().height / figure.dpi)
    if figure.get_layout_engine() is None:  # nothing else will make room for it
        whole = vars(ax)["_bayesburr_position"] = ax.get_position()
        share = min(legend.get_window_extent().height / ax.bbox.height, 0.6)
        ax.set_position(whole.shrunk(1, 1 - share).anchored("N", whole))
        ax.set_in_layout(True)


def _covers_a_curve(ax: Axes, spot: Bbox) -> bool:
    paths = []
    for line in ax.lines:
        path = _on_screen(line, line.get_path())
        if line.get_marker() != "None" and spot.count_contains(path.vertices):
            return True
        paths += [path] * (line.get_linestyle() != "None")
    for each in ax.collections:
        if isinstance(each, LineCollection):
            paths += [_on_screen(each, path) for path in each.get_paths()]
    if any(_on_screen(each, each.get_path()).intersects_bbox(spot) for each in ax.patches):
        return True
    return any(len(path) > 1 and path.intersects_bbox(spot, filled=False) for path in paths) or any(
        text.get_window_extent().overlaps(spot) for text in ax.texts
    )


def _on_screen(artist: Any, path: Path) -> Path:
    with np.errstate(all="ignore"):
        return Path(np.clip(artist.get_transform().transform(path.vertices), -1e9, 1e9))


def _share_on_bands(ax: Axes, spot: Bbox) -> float:
    across, up = np.meshgrid(np.linspace(spot.x0, spot.x1, 6), np.linspace(spot.y0, spot.y1, 4))
    points = np.column_stack([across.ravel(), up.ravel()])
    filled: list[Any] = [each for each in ax.collections if isinstance(each, PolyCollection)]
    paths = [_on_screen(each, path) for each in filled for path in each.get_paths()]
    return float(sum(path.contains_points(points).mean() for path in paths))
