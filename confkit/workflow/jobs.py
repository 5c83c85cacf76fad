"""Running a function as parallel jobs through a Kaldi-style runner."""

import importlib
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from confkit.errors import ConfkitError, InputError, run_program
from confkit.formats.storage import read_json, write_json
from confkit.paths import recipe_root

Item = TypeVar("Item")


@dataclass(frozen=True)
class Job:
    """One job of an array. Numbers start at 1."""

    number: int = 1
    count: int = 1

    def share(self, items: Sequence[Item]) -> Sequence[Item]:
        """The items that are this job's to do."""
        return items[self.number - 1 :: self.count]


def parse_share(text: str) -> Job:
    """Read an option's `K/N`: the Kth of N shares."""
    number, _, count = text.partition("/")
    if not (number.isdecimal() and count.isdecimal() and 1 <= int(number) <= int(count)):
        raise InputError(f"expected K/N with K from 1 to N, such as 2/4, not '{text}'")
    return Job(int(number), int(count))


@dataclass(frozen=True)
class Jobs:
    """Where and how widely a step's jobs run."""

    folder: Path  # logs go to folder/log
    count: int = 1
    runner: str = ""  # a command that takes `JOB=1:n log command`; the local runner if empty

    def run(self, name: str, function: Callable[..., None], /, **arguments: Any) -> None:
        """Call the module-level `function(job, **arguments)` in each job. Arguments are paths or JSON."""
        (self.folder / "log").mkdir(exist_ok=True)
        paths = {key: str(value.absolute()) for key, value in arguments.items() if isinstance(value, Path)}
        values = {key: value for key, value in arguments.items() if key not in paths}
        call = {"module": function.__module__, "function": function.__name__, "count": self.count}
        write_json(self.folder / "log" / f"{name}.json", {**call, "paths": paths, "values": values})
        # Relative paths keep the user's folder names away from the runner's JOB substitution.
        command = [sys.executable, "-m", "confkit.workflow.jobs", f"log/{name}.json", "JOB"]
        array = [*self._runner_words(), f"JOB=1:{self.count}", f"log/{name}.JOB.log", *command]
        if subprocess.run(array, cwd=self.folder, check=False).returncode:
            raise ConfkitError(f"{name} failed; the logs are in {self.folder / 'log'}")

    def _runner_words(self) -> list[str]:
        if not self.runner:
            return ["bash", str(recipe_root() / "utils" / "run_local.sh")]
        program, *options = shlex.split(self.runner)
        found = shutil.which(program) or shutil.which(recipe_root() / program)
        if found is None:
            raise InputError(f"--cmd: there is no job runner '{program}'")
        return [str(Path(found).absolute()), *options]


def _run_one_job() -> None:
    call = read_json(Path(sys.argv[1]))
    function = getattr(importlib.import_module(call["module"]), call["function"])
    paths = {key: Path(value) for key, value in call["paths"].items()}
    function(Job(int(sys.argv[2]), call["count"]), **paths, **call["values"])


if __name__ == "__main__":
    sys.exit(run_program(_run_one_job))
