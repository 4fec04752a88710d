"""The plan and the checksums that make a folder of ensembles an archive, which can be verified."""

import hashlib
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from ..inputs import checks
from .archive import PLAN, Archive
from .netcdf import write_atomically
from .plan import plan_text, read_plan, states_path
from .store import Store

CHECKSUMS = "SHA256SUMS"
_OUR_HEADER = b"# What dnlse simulate --plan has run into this folder. It rewrites this file.\n"


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    return hashlib.sha256(path.read_bytes()).hexdigest()


def read_checksums(folder: Path) -> dict[Path, str]:
    """The lines of ``sha256sum``, which marks a file that it read as binary with a star."""
    text = (folder / CHECKSUMS).read_text("utf-8") if (folder / CHECKSUMS).exists() else ""
    lines = [line.split(maxsplit=1) for line in text.splitlines() if line.strip()]
    return {folder / words[-1].lstrip("*"): words[0] for words in lines}


def _listing(sums: Mapping[Path, str], folder: Path) -> bytes:
    named = sorted((path.relative_to(folder).as_posix(), sums[path]) for path in sums)
    return "".join(f"{digest}  {name}\n" for name, digest in named).encode()


def archive_checksum(archive: Archive) -> str:
    """One SHA-256 for all the files. It is that of ``SHA256SUMS``, if they match their sums."""
    sums = {path: checksum(path) for path in archive.files}
    return hashlib.sha256(_listing(sums, archive.folder)).hexdigest()


def _write_checksums(sums: Mapping[Path, str], folder: Path) -> None:
    write_atomically(folder / CHECKSUMS, _listing(sums, folder))


def _keep_initial_states(stores: Sequence[Store], folder: Path) -> None:
    for store in stores:
        if store.ensemble.initial is not None:
            content = io.BytesIO()
            np.save(content, store.ensemble.initial)
            write_atomically(states_path(store, folder), content.getvalue())


def _keep_plan(stores: Sequence[Store], folder: Path) -> bool:
    """Add the stores to the folder's plan, unless a person wrote it. Tell whether it has them."""
    path = folder / PLAN
    if path.exists() and not path.read_bytes().startswith(_OUR_HEADER):
        with suppress(ValueError):
            return {x.path for x in stores} <= {x.path for x in read_plan(path, folder)}
        return False
    earlier = read_plan(path, folder) if path.exists() else []
    by_size = sorted([*earlier, *stores], key=lambda store: store.ensemble.n_samples)
    largest = {store.path: store for store in by_size}  # a file never loses samples
    _keep_initial_states(stores, folder)
    write_atomically(path, _OUR_HEADER + plan_text(largest.values(), folder).encode())
    return True


@contextmanager
def keeping_manifest(stores: Sequence[Store], folder: Path) -> Iterator[None]:
    """Record what a run in this context makes. A file that was altered before keeps its old sum."""
    before = read_checksums(folder)
    listed = [store.path for store in stores if store.path in before and store.path.exists()]
    altered = [path for path in listed if checksum(path) != before[path]]
    checks.warn(*(f"{path} does not match its checksum, which is kept" for path in altered))
    # A file that is about to grow loses its sum now. After a kill it would look altered.
    growing = [x.path for x in stores if x.path in {*listed} - {*altered} and x.missing()]
    if growing and _keep_plan(stores, folder):
        _write_checksums({path: before[path] for path in before if path not in growing}, folder)
    try:
        yield
    finally:
        made = [store.path for store in stores if store.path.exists() and store.path not in altered]
        if made and _keep_plan(stores, folder):
            sums = read_checksums(folder) | {path: checksum(path) for path in made}
            _write_checksums(sums, folder)
        elif made:
            checks.warn(f"{folder / PLAN} is another plan, so it and {CHECKSUMS} are left alone")
