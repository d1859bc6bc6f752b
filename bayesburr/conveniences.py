"""The only imports that point up the layers: what one-line methods such as `plot` hand over to.

They are listed in conveniences.pyi, and each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub("bayesburr", __file__)
