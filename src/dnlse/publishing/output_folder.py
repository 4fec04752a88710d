"""The folder ``--out``, in which a build replaces its own earlier files and no others."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import SoftFileLease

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


def check_writable(out: Path, names: Iterable[str]) -> None:
    """Make the folder, and refuse it if these files or the last build's could not be replaced."""
    paths = [out / name for name in {*names, *_listed(out / _STAMP)}]
    folders = {path if path.is_dir() else path.parent for path in paths}
    folder = out
    try:
        out.mkdir(parents=True, exist_ok=True)
        if (out / _STAMP).exists():
            (out / _STAMP).open("a").close()
        for folder in sorted(filter(Path.exists, {out, *folders})):
            tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ValueError(
            f"cannot write in {folder} ({error.strerror}): choose another --out"
        ) from None


def _rename_all_or_none(moves: Sequence[tuple[Path, Path]]) -> None:
    """Move each file to its target, in order. After an error or Ctrl-C, move them all back."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            target.parent.mkdir(parents=True, exist_ok=True)
            source.rename(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.rename(source)
        raise


def _replace_last_build(incoming: Path, outgoing: Path, out: Path) -> None:
    """All old files leave before a new one comes, so that not even a kill can mix two builds."""
    new = {x.relative_to(incoming).as_posix() for x in incoming.rglob("*") if x.is_file()}
    either = _listed(out / _STAMP) | new
    leaving = [(out / name, outgoing / name) for name in either if (out / name).is_file()]
    coming = [(incoming / name, out / name) for name in new]
    (out / _STAMP).write_text("\n".join(sorted(either)), encoding="utf-8")
    _rename_all_or_none(leaving + coming)
    (out / _STAMP).write_text("\n".join(sorted(new)), encoding="utf-8")


@contextmanager
def delivery(out: Path) -> Iterator[Path]:
    """A folder to fill, whose files then replace the last build's. Two builds take turns.

    It lies inside ``out``, so that the replacement is a matter of renaming, and takes an instant.
    """
    transit = out / ".dnlse-incoming"
    # A lease is a plain file, so it needs no flock. It lapses if its holder is killed.
    with SoftFileLease(out / ".dnlse-lease", lease_duration=60):
        shutil.rmtree(transit, ignore_errors=True)  # left by a build that was killed
        incoming = transit / "new"
        incoming.mkdir(parents=True)
        try:
            yield incoming
            _replace_last_build(incoming, transit / "old", out)
        finally:
            shutil.rmtree(transit, ignore_errors=True)
