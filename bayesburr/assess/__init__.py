"""Judging fits: goodness of fit, tests and comparisons."""
