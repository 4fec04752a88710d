"""The folder ``--out``, in which a build replaces its own earlier files and no others."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from ..inputs import bundle

# It lists the files of the last build. An empty one claims every name that we write.
_STAMP = ".made-by-dnlse"


def _listed(stamp: Path) -> set[str]:
    return set(stamp.read_text(encoding="utf-8").splitlines()) if stamp.exists() else set()


def check_free(out: Path, names: Iterable[str], stamp: str = _STAMP) -> None:
    """Refuse a folder in which any of these files or folders is someone's own work."""
    if any(out.resolve().is_relative_to(folder) for folder in (bundle.DATA, bundle.BOOK)):
        raise ValueError(f"--out must not lie in {bundle.DATA} or {bundle.BOOK}")
    files = _listed(out / stamp)
    if (out / stamp).exists() and not files:
        return
    ours = files | {file.partition("/")[0] for file in files}
    if (out / "html" / "_static" / "book.css").exists():  # plain `jupyter-book build` has no stamp
        ours |= {"html", "results.json"}
    for name in names:
        if (out / name).exists() and name not in ours:
            raise ValueError(f"{out / name} exists and was not made by dnlse: choose another --out")


def _replace_last_build(incoming: Path, out: Path) -> None:
    new = {x.relative_to(incoming).as_posix() for x in incoming.rglob("*") if x.is_file()}
    old = _listed(out / _STAMP)
    (out / _STAMP).write_text("\n".join(sorted(old | new)), encoding="utf-8")
    for name in new:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (incoming / name).replace(out / name)
    for name in old - new:
        (out / name).unlink(missing_ok=True)
    (out / _STAMP).write_text("\n".join(sorted(new)), encoding="utf-8")


@contextmanager
def delivery(out: Path) -> Iterator[Path]:
    """A folder to fill, whose files then replace the last build's. Two builds take turns.

    It lies inside ``out``, so that the replacement is a matter of renaming, and takes an instant.
    """
    incoming = out / ".dnlse-incoming"
    with FileLock(out / ".dnlse-lock"):
        shutil.rmtree(incoming, ignore_errors=True)  # left by a build that was killed
        incoming.mkdir()
        try:
            yield incoming
            _replace_last_build(incoming, out)
        finally:
            shutil.rmtree(incoming, ignore_errors=True)
