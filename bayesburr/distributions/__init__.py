"""Families with numbers in them."""

from bayesburr.distributions.distribution import Distribution, distribution

__all__ = ["Distribution", "distribution"]
