import os
import subprocess
import sys
import time

import psutil
import pytest

from dnlse.experiments.executors import run_all


def test_a_failing_job_ends_the_others_and_what_they_started(tmp_path):
    mark = tmp_path / "pid"

    def job(fails):
        if fails:
            while not mark.exists():
                time.sleep(0.01)
            raise ValueError("the cause")
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
        (tmp_path / "partial").write_text(str(child.pid))
        (tmp_path / "partial").rename(mark)
        child.wait()
        (tmp_path / "finished").touch()

    with pytest.raises(ValueError, match="the cause"):
        run_all(job, [(False,), (True,)], 2)
    assert not (tmp_path / "finished").exists()
    children = [x for x in psutil.process_iter() if x.pid == int(mark.read_text())]
    assert not psutil.wait_procs(children, timeout=30)[1]


def test_a_dead_worker_is_named():
    with pytest.raises(OSError, match="a worker died"):
        run_all(os._exit, [(1,)], 2)
