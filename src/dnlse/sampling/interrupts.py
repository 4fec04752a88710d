"""Keep Ctrl-C away from the moment in which numba takes over a random generator.

numba runs some Python code there, and does not check whether it raised. A KeyboardInterrupt in that
code crashes the process. Machine code cannot be interrupted anyway, so little is lost by waiting.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def ctrl_c_postponed() -> Iterator[None]:
    """Let a first Ctrl-C wait for the end of the block. A second one stops even the compiler."""
    usual_handler = signal.getsignal(signal.SIGINT)
    if not callable(usual_handler) or threading.current_thread() is not threading.main_thread():
        yield  # no handler of Python's can run here
        return
    was_pressed = False

    def remember(*_: object) -> None:
        nonlocal was_pressed
        was_pressed = True
        signal.signal(signal.SIGINT, usual_handler)

    try:
        signal.signal(signal.SIGINT, remember)
        yield
    finally:
        signal.signal(signal.SIGINT, usual_handler)
        if was_pressed:
            signal.raise_signal(signal.SIGINT)
