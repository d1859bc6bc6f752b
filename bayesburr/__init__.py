"""Bayesian modelling of lifetimes, strengths and records with the Burr family."""

import lazy_loader

__version__ = "0.2.0"

# The public names are listed in __init__.pyi and load on first use: PyMC takes seconds to import.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
