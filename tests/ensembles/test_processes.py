import os
import subprocess
import sys
import time
import warnings

import psutil
import pytest

from dnlse import AccuracyWarning
from dnlse.ensembles.processes import parallel_map, pool, run_all


def test_a_failing_job_ends_the_others_and_what_they_started(tmp_path):
    mark = tmp_path / "pid"

    def job(fails):
        if fails:
            while not mark.exists():
                time.sleep(0.01)
            raise ValueError("the cause")
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(3600)"])
        (tmp_path / "partial").write_text(str(child.pid))
        (tmp_path / "partial").rename(mark)
        child.wait()
        (tmp_path / "finished").touch()

    with pytest.raises(ValueError, match="the cause"):
        run_all(job, [(False,), (True,)], 2)
    assert not (tmp_path / "finished").exists()
    children = [x for x in psutil.process_iter() if x.pid == int(mark.read_text())]
    assert not psutil.wait_procs(children, timeout=30)[1]


@pytest.fixture
def suspended(monkeypatch):
    """The ids of the processes that a pool tries to suspend."""
    ids = []
    monkeypatch.setattr(psutil.Process, "suspend", lambda process: ids.append(process.pid))
    return ids


def test_a_pool_stops_a_worker_that_has_a_child_and_no_process_of_someone_else(suspended):
    def start_child():
        subprocess.Popen(["sleep", "3600"])
        return os.getpid()

    shell_with_child = ["sh", "-c", "cat; true"]
    with subprocess.Popen(shell_with_child, stdin=subprocess.PIPE), pool(1) as executor:
        worker = executor.submit(start_child).result()
    assert suspended == [worker]


def test_a_pool_does_not_stop_a_worker_that_might_be_sending_a_result(suspended):
    with pool(1) as executor:
        executor.submit(os.getpid).result()
    assert suspended == []


def test_a_dead_worker_is_named():
    with pytest.raises(OSError, match="a worker died"):
        run_all(os._exit, [(1,)], 2)


def test_a_workers_warning_reaches_the_caller():
    def doubtful(x):
        warnings.warn(f"doubt {x}", AccuracyWarning, stacklevel=1)
        return 2 * x

    with pytest.warns(AccuracyWarning, match="doubt 3"):
        assert parallel_map(doubtful, [3]) == [6]


def test_a_map_in_a_worker_that_has_one_core_starts_no_process(monkeypatch):
    def stays_here():
        return parallel_map(lambda _: os.getpid(), [1, 2]) == [os.getpid()] * 2

    monkeypatch.setattr("loky.cpu_count", lambda: 1)
    with pool(1) as executor:
        assert executor.submit(stays_here).result()


def test_inside_a_multiprocessing_pool_a_run_works_alone_or_names_the_remedy(python):
    """It has thirty samples because a tiny run works alone anywhere, and so would show nothing."""
    code = """
import multiprocessing, dnlse
def run(workers):
    try:
        options = dict(n_samples=30, t_max=1, workers=workers, progress=False)
        return dnlse.run_ensemble(dnlse.Lattice(4), 1, **options).sizes["sample"]
    except ValueError as error:
        return str(error)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map(run, [None, 2]))
"""
    remedy = "a worker of a multiprocessing.Pool cannot start others: pass workers=1"
    assert python(code) == f"30 {remedy}\n"
