"""A build replaces the files of the last one, all at once, and touches no others."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from dnlse.publishing.output_folder import check_free, delivery


def deliver(out, names, text):
    with delivery(out) as folder:
        for name in names:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)


def files_in(out):
    return {x.relative_to(out).as_posix(): x.read_text() for x in out.rglob("[!.]*") if x.is_file()}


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


def test_of_several_builds_into_one_folder_one_is_left_whole(tmp_path):
    def build(name):
        deliver(tmp_path, [f"html/{k}" for k in range(50)] + [name], name)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(build, "abcd"))
    files = files_in(tmp_path)
    assert (len(files), len(set(files.values()))) == (51, 1)
