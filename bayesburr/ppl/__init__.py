"""The PyMC side: the distributions and `observe`. Importing this imports PyMC."""

from bayesburr.ppl.distributions import BMW, OBBX, BurrX, BurrXII
from bayesburr.ppl.observe import observe

__all__ = ["BMW", "OBBX", "BurrX", "BurrXII", "observe"]
