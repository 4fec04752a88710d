"""The Jupyter kernel of a build: ``python -m dnlse.publishing.kernel``.

Usually Jupyter chooses free ports, and writes them to a file for the kernel, which binds them some
seconds later. Meanwhile another build can take them. This kernel binds first, and then says on
stdout where it listens. So it needs no file, and asks nothing of the file system.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

from ipykernel.kernelapp import IPKernelApp

from .._garbage import collect_garbage_rarely


class KernelApp(IPKernelApp):
    def init_connection_file(self) -> None:
        """There is none to read, so the kernel chooses its own ports and key."""

    def write_connection_file(self, **options: Any) -> None:
        """Tell the build, which reads no further than this line."""
        connection = self.get_connection_info() | {"key": self.session.key.decode()}
        print("\nlistening", json.dumps(connection), flush=True)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def init_path(self) -> None:
        """A chapter may import the modules beside it. They come last, so that they hide none."""
        sys.path.append(str(Path.cwd()))


if __name__ == "__main__":
    collect_garbage_rarely()
    KernelApp.launch_instance()
