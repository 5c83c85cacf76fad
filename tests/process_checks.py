"""Watching processes that a test started."""

import subprocess
import time


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def is_running(process_id):
    state = subprocess.run(["ps", "-o", "state=", "-p", str(process_id)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")
