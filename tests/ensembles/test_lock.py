"""File systems that have no flock."""

import errno
import fcntl
import os
import sys

import pytest

from dnlse import Lattice, run_ensemble
from dnlse.ensembles import store
from dnlse.ensembles.recipe import Ensemble


@pytest.fixture
def no_flock(request, monkeypatch):
    def flock(*_):
        code = getattr(request, "param", errno.ENOLCK)
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)


@pytest.mark.parametrize("no_flock", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS], indirect=True)
def test_a_run_works_and_leaves_no_lease(no_flock, tmp_path):
    run_ensemble(Lattice(4), 1, n_samples=1, t_max=1, out=tmp_path, progress=False)
    assert len(list(tmp_path.glob("*.nc"))) == 1
    assert not list(tmp_path.rglob("*.lease"))


def test_a_lease_keeps_a_second_run_out_until_its_holder_dies(
    no_flock, start, tmp_path, monkeypatch
):
    monkeypatch.setattr(store, "_LEASE_SECONDS", 0.2)
    second = store.Store(Ensemble(Lattice(4), 1, 1, 1, 1), tmp_path)
    lease = tmp_path / ".partial" / f"{second.path.stem}.lease"
    hold = "lease = filelock.SoftFileLease(sys.argv[1], lease_duration=0.2); lease.acquire()"
    first = start(sys.executable, "-uc", f"import sys, filelock; {hold}; print(); input()", lease)
    first.stdout.readline()
    assert not second.take_lock()
    first.kill()
    assert second.take_lock(wait=True)
    second.lock.release()
