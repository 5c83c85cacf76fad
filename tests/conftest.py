import fcntl
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def run_tiny_recipe():
    """Runs run.sh on the tiny weather corpus in a work directory, and returns the finished process."""

    def run(work, *options):
        command = [ROOT / "egs/jupiter_like/run.sh", "--config", ROOT / "tests/tiny.toml", "--work-dir", work]
        return subprocess.run([*command, *options], capture_output=True, text=True, check=False)

    return run


@pytest.fixture(scope="session")
def tiny_work(tmp_path_factory, run_tiny_recipe):
    """A finished work directory, made once for all test processes. Do not change it.

    CONFKIT_TEST_WORK names one to keep between test runs.
    """
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    work = Path(os.environ.get("CONFKIT_TEST_WORK", shared / "tiny work"))
    with (shared / "tiny.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (work / "exp/report.html").exists():
            finished = run_tiny_recipe(work, "--nj", "2")
            assert finished.returncode == 0, finished.stderr
    return work
