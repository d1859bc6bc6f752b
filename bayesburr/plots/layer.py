"""What one call of ``plot`` draws on one axes, and the colours that it may use."""

from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import same_color

from bayesburr.common.errors import InputError

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("-", "--", "-.", ":")
UNNAMED = "_lead"  # a line that needs a name only beside another plot's


@dataclass(eq=False)
class Layer:
    """One plot's share of an axes.

    Attributes
    ----------
    label, colours
        As the user gave them.
    earlier : list of Layer
        Those that the axes already held.
    short, title : str
        What tells this plot from the others, if it has no label: the first that does.
    leads : dict
        The legend's entries that stand for the thing drawn, and whether each is all of it.
    taken : dict
        The colour of each line, by its number.
    frame : tuple or None
        What the coordinates mean, where the axes' ticks alone say so.
    rows : list
        The rows of a forest.
    words : dict
        The axes' labels and title, as this plot set them.
    artists, named : list
        All that it drew; and its leads, each with its first name.
    data : Sample, Records or None
        Any that it shows and that have a unit.
    """

    label: str | None = None
    colours: tuple[Any, ...] = ()
    earlier: list["Layer"] = field(default_factory=list)
    short: str = "data"
    title: str = "data"
    leads: dict[str, bool] = field(default_factory=dict)
    taken: dict[int, Any] = field(default_factory=dict)
    frame: tuple[Any, ...] | None = None
    rows: list[Any] = field(default_factory=list)
    words: dict[str, str] = field(default_factory=dict)
    artists: list[Any] = field(default_factory=list)
    named: list[tuple[Any, str]] = field(default_factory=list)
    data: Any = None

    def line_style(self, number: int) -> dict[str, Any]:
        place = number
        if self.colours:
            colour = self.colours[number % len(self.colours)]
            place //= len(self.colours)
        else:
            used = [colour for each in self.earlier for colour in each.taken.values()]
            free = (i for i in count() if _uses(used, i) <= i // len(PALETTE))
            place = next(islice(free, number, None))
            colour = PALETTE[place % len(PALETTE)]
            place += place // len(PALETTE)
        self.taken[number] = colour
        return {"color": colour, "linestyle": DASHES[place % len(DASHES)]}

    def set_frame(self, *frame: Any) -> None:
        self.frame = frame
        self.require_one_frame()

    def require_one_frame(self) -> None:
        if self.earlier and (theirs := self.earlier[0].frame) != self.frame:
            held, own = (each[0] if each else "plain numbers" for each in (theirs, self.frame))
            raise InputError(f"These axes show {held}, and this plot {own}. Give it new axes.")


def _uses(colours: list[Any], place: int) -> int:
    return sum(same_color(colour, PALETTE[place % len(PALETTE)]) for colour in colours)


ACTIVE: ContextVar[Layer] = ContextVar("layer")


def layers_of(ax: Axes) -> list[Layer]:
    """Those that are still drawn: the axes may have been cleared."""
    present = set(ax.get_children())
    return [each for each in getattr(ax, "_bayesburr", []) if present.intersection(each.artists)]


def keep(ax: Axes, layers: list[Layer]) -> None:
    vars(ax)["_bayesburr"] = layers
