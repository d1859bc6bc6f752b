"""What every method returns, and the questions that it answers."""

from bayesburr.results.fit import Fit, Interval, Task

__all__ = ["Fit", "Interval", "Task"]
