"""Less work for Python's garbage collector, in the processes that are ours alone."""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """Look for unreachable cycles seldom, and not at all when the process ends.

    The libraries that we import make some hundred thousand objects that live to the end. By default
    the collector searches them again and again, which takes a third of the time of Sphinx.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
