"""An independent replication of ergodicity breaking in the discrete nonlinear Schrödinger lattice.

The public interface is `dnlse.page` and the names in ``__init__.pyi``. Everything else may change
between releases. A name is imported when first used, so that the command line starts at once.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
