"""Keep BLAS to one thread.

Our matrices are small, so more threads gain nothing. On a busy machine they spend seconds waiting
for each other.
"""

from contextlib import AbstractContextManager

import scipy.linalg  # noqa: F401  (it loads SciPy's own BLAS, besides that of NumPy)
from threadpoolctl import ThreadpoolController

# To search the process for its libraries takes longer than a short trajectory, so it is done once.
_LIBRARIES = ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    """Within this context, NumPy and SciPy use one thread."""
    return _LIBRARIES.limit(limits=1)
