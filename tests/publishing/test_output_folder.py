"""A build replaces the files of the last one, all at once, and touches no others."""

import errno
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from dnlse.publishing.output_folder import check_free, delivery


def deliver(out, names, text):
    with delivery(out) as folder:
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)


def files_in(out):
    files = {x.relative_to(out).as_posix(): x for x in out.rglob("*") if x.is_file()}
    return {name: file.read_text() for name, file in files.items() if not name.startswith(".")}


def test_only_the_last_builds_files_are_replaced_or_deleted(tmp_path):
    deliver(tmp_path, ["notebooks/kept", "notebooks/stale"], "old")
    (tmp_path / "notebooks/mine").write_text("mine")
    check_free(tmp_path, ["notebooks", "notebooks/kept"])
    with pytest.raises(ValueError, match="mine exists and was not made by dnlse"):
        check_free(tmp_path, ["notebooks/mine"])

    deliver(tmp_path, ["notebooks/kept"], "new")
    assert files_in(tmp_path) == {"notebooks/kept": "new", "notebooks/mine": "mine"}


def test_an_interrupted_build_leaves_the_last_one(tmp_path):
    deliver(tmp_path, ["page"], "old")
    with pytest.raises(KeyboardInterrupt), delivery(tmp_path) as folder:
        (folder / "page").write_text("new")
        raise KeyboardInterrupt
    assert files_in(tmp_path) == {"page": "old"}


@pytest.mark.parametrize("trouble", [PermissionError, KeyboardInterrupt])
@pytest.mark.parametrize("n_renamed", range(6))
def test_a_replacement_that_fails_at_any_file_is_undone(tmp_path, monkeypatch, trouble, n_renamed):
    deliver(tmp_path, ["html/page", "notebooks/page", "stale"], "old")
    before = files_in(tmp_path)
    seen = []
    rename = Path.rename

    def fail_once(source, target):
        seen.append(set(files_in(tmp_path).values()))
        if len(seen) == n_renamed + 1:
            raise trouble
        rename(source, target)

    monkeypatch.setattr(Path, "rename", fail_once)
    with pytest.raises(trouble):
        deliver(tmp_path, ["html/page", "notebooks/page", "added"], "new")
    assert files_in(tmp_path) == before
    assert {"old", "new"} not in seen  # which a kill would have left


@pytest.mark.parametrize("protected", [".", "notebooks", "html/figures"])
def test_a_folder_that_cannot_be_written_is_refused_first(cli, tmp_path, monkeypatch, protected):
    deliver(tmp_path, ["html/page", "html/figures/one", "notebooks/sampling.ipynb"], "old")
    usual = tempfile.TemporaryFile

    def read_only(dir):  # since root would ignore the folder's permissions
        if dir == tmp_path / protected:
            raise OSError(errno.EROFS, "Read-only file system")
        return usual(dir=dir)

    monkeypatch.setattr(tempfile, "TemporaryFile", read_only)
    result = cli("chapter", "sampling", "--out", tmp_path)
    assert result.returncode == 2
    assert result.stderr.startswith(f"dnlse: error: cannot write in {tmp_path / protected} (")


def test_of_several_builds_into_one_folder_one_is_left_whole(tmp_path, monkeypatch):
    def no_flock(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", no_flock)

    def build(name):
        deliver(tmp_path, [f"html/{k}" for k in range(50)] + [name], name)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(build, "abcd"))
    files = files_in(tmp_path)
    assert (len(files), len(set(files.values()))) == (51, 1)
