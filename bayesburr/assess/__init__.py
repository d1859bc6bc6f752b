"""Judging fits: goodness of fit, tests, comparisons and simulation studies."""
