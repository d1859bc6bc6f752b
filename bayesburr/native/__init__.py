"""NumPy formulas traced into machine code, with their exact derivatives.

A search on a small sample spends its time in Python and in finite differences. PyTensor and Numba
would remove both, but take seconds to compile where a whole fit takes a hundredth. Handing the
steps straight to LLVM takes milliseconds; docs/benchmarks.md has the figures.
"""

from bayesburr.native.kernel import Climbs, Kernel, Standing, compiled
from bayesburr.native.tracing import Symbol

__all__ = ["Climbs", "Kernel", "Standing", "Symbol", "compiled"]
