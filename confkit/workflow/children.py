"""Child processes that never outlive their parent."""

import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from confkit.paths import installed_root


@contextmanager
def guarded(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Start a process, which is ended with all below it if the block is left early or this process dies."""
    script = str(installed_root() / "utils" / "guard.sh")
    with subprocess.Popen(["bash", script], stdin=subprocess.PIPE, bufsize=0) as guard:
        assert guard.stdin
        child = subprocess.Popen(command, **options)
        try:
            guard.stdin.write(b"%d\n" % child.pid)
            yield child
        finally:
            if child.poll() is not None:
                with suppress(BrokenPipeError):
                    guard.stdin.write(b"finished\n")
            guard.stdin.close()
            guard.wait()
            child.wait()
