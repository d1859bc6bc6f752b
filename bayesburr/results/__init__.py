"""What every method returns, and the questions that it answers."""

from bayesburr.results.fit import Fit
from bayesburr.results.intervals import Interval
from bayesburr.results.task import Task

__all__ = ["Fit", "Interval", "Task"]
