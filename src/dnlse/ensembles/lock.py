"""A lock that keeps two runs off one ensemble, on file systems with and without ``flock``."""

import contextlib
import errno
import os
import socket
import threading
import time
from pathlib import Path

import psutil

_BEAT, _STALE = 15.0, 120.0  # seconds between two touches of a marker, and until it counts as dead


class Lock:
    """``flock`` on a file, which dies with its process.

    Where there is none, the lock is a marker file that its holder keeps touching. One that nobody
    has touched for two minutes, or whose process on this host is gone, is taken over.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._marker = path, path.with_suffix(".marker")
        self._release = contextlib.ExitStack()
        self.holder = "another run"  # as far as we know, after `take` has failed

    def take(self) -> bool:
        """Take the lock if it is free, and tell whether it was."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(self._path.open("a"))
            try:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (ImportError, OSError) as error:
                busy = getattr(error, "errno", None) in (errno.EAGAIN, errno.EACCES)
                return not busy and self._mark()
            self._release = stack.pop_all()
        return True

    def _mark(self) -> bool:
        try:
            with self._marker.open("x", encoding="utf-8") as file:
                file.write(f"{socket.gethostname()} {os.getpid()}")
        except FileExistsError:
            return self._clear_if_dead() and self._mark()
        stop = threading.Event()

        def beat() -> None:
            while not stop.wait(_BEAT):
                with contextlib.suppress(OSError):
                    os.utime(self._marker)

        threading.Thread(target=beat, daemon=True).start()
        self._release.callback(self._marker.unlink, missing_ok=True)
        self._release.callback(stop.set)
        return True

    def _clear_if_dead(self) -> bool:
        with contextlib.suppress(FileNotFoundError):
            host, _, pid = self._marker.read_text(encoding="utf-8").partition(" ")
            self._path.write_bytes(b"\n")  # its time is then the file server's, like the marker's
            age = self._path.stat().st_mtime - self._marker.stat().st_mtime
            gone = (
                host == socket.gethostname() and pid.isdigit() and not psutil.pid_exists(int(pid))
            )
            if age < _STALE and not gone:
                self.holder = (
                    f"a run on {host} (if it is dead, {self._marker} lapses in two minutes)"
                )
                return False
            self._marker.unlink()
        return True

    def wait(self) -> None:
        """Return once the lock is free."""
        while not self.take():
            time.sleep(0.25)
        self.release()

    def release(self) -> None:
        """Let go, if we hold it."""
        self._release.close()
