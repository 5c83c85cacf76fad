"""A small run.sh on utils/recipe.sh: options, stages, the lock, and being stopped."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import toy_steps
from process_checks import is_running, wait_for

from confkit.paths import installed_root

RECIPE = """#!/usr/bin/env bash
# Counts words.
flavour=plain # how they taste
. "$UTILS/recipe.sh"
start_recipe toy
toy() { (cd "$CONFKIT_START_DIR" && exec "$CONFKIT_PYTHON" -c 'import toy_steps; toy_steps.main()' "$@"); }
stage 1 "Words"
toy words --flavour "$flavour" source "$exp/words"
stage 2 "Counts"
toy counts "$exp/words" "$exp/counts"
stage 3 "Summary"
toy summary "$exp" "$exp/summary"
"""


class Recipe:
    def __init__(self, folder):
        self.folder, self.exp = folder, folder / "work" / "toy" / "exp"
        (folder / "source").mkdir(parents=True)
        (folder / "source" / "text").write_text("a b c\n")
        (folder / "run.sh").write_text(RECIPE)

    @contextmanager
    def start(self, *options, fault=""):
        environment = {
            "UTILS": str(installed_root() / "utils"),
            "PYTHONPATH": str(Path(toy_steps.__file__).parent),
        }
        environment |= {"CONFKIT_PYTHON": sys.executable, "TOY_FAULT": fault, "LC_ALL": "C"}
        with subprocess.Popen(
            ["bash", "run.sh", "--nj", "1", *options],
            cwd=self.folder,
            env={**os.environ, **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def run(self, *options, fault=""):
        with self.start(*options, fault=fault) as process:
            output = process.communicate(timeout=120)[0]
        return process.returncode, output

    def hanging(self):
        """The process that hangs, and its child."""
        wait_for(lambda: any(self.folder.glob("hanging.*")))
        return [int(part) for part in next(self.folder.glob("hanging.*")).name.split(".")[1:]]


@pytest.fixture
def recipe(tmp_path):
    return Recipe(tmp_path / "my récipe $(x)")


def test_help_lists_options_with_their_defaults(recipe):
    status, output = recipe.run("--flavour", "odd", "--help")
    assert status == 0
    assert output.startswith("Counts words.\n")
    assert "how they taste (default: plain)" in output
    assert "--stop-stage" in output


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--PATH", "x"], "no option '--PATH'"),
        (["stray"], "no option 'stray'"),
        (["--flavour"], "needs a value"),
        (["--stage", "x[$(touch made)]"], "whole number"),
        (["--stage", "4"], "the last is 3"),
        (["--nj", "0"], "above 0"),
        (["--set", "language.ordre=2"], "did you mean language.order"),
        (["--config", "none.toml"], "none.toml"),
        (["--cmd", "no_such_runner --mem 1G"], "no job runner"),
    ],
)
def test_bad_option_gets_one_line_before_anything_is_written(recipe, options, cause):
    status, output = recipe.run(*options)
    assert (status, output.count("\n")) == (2, 1)
    assert cause in output
    assert sorted(path.name for path in recipe.folder.iterdir()) == ["run.sh", "source"]


def test_stages_settings_and_stale_earlier_stages(recipe):
    (recipe.folder / "my.toml").write_text("[language]\norder = 2\n")
    options = ["--config", "my.toml", "--set", "grammar.order=1", "--flavour=$(touch made); 'x"]
    assert recipe.run("--stage", "2")[1].endswith("does not exist; run words.sh first\n")
    assert recipe.run(*options, "--stop-stage", "1")[0] == 0
    assert not (recipe.exp / "counts").exists()
    assert recipe.run(*options, "--stage", "2")[0] == 0
    assert (recipe.exp / "result").read_text() == "6"
    assert "$(touch made); 'x" in (recipe.exp / "words" / "stamp.json").read_text()
    status, output = recipe.run(*options, "--set", "language.order=4", "--stage", "3")
    assert status == 2
    assert "counts: out of date: the setting language.order has changed" in output


@pytest.mark.parametrize(
    ("place", "send", "number"),
    [
        ("job", os.killpg, signal.SIGINT),
        ("job", os.kill, signal.SIGKILL),
        ("words", os.kill, signal.SIGTERM),
        ("words", os.killpg, signal.SIGKILL),
    ],
)
def test_stopped_run_leaves_nothing_behind_and_resumes(recipe, place, send, number):
    with recipe.start(fault=f"{place}:hang") as process:
        hanging = recipe.hanging()
        send(process.pid, number)
        output = process.communicate(timeout=30)[0]
        wait_for(lambda: not any(map(is_running, hanging)), seconds=10)
    if number != signal.SIGKILL:
        assert process.returncode == 128 + number
        assert output.count("interrupted") == 1
        assert "Traceback" not in output
    assert not (recipe.exp / "counts").exists()
    assert recipe.run()[0] == 0
    assert (recipe.exp / "result").read_text() == "9"
    assert not list(recipe.exp.glob("*.partial"))


def test_second_run_in_a_work_directory_is_refused(recipe):
    with recipe.start(fault="words:hang"):
        recipe.hanging()
        status, output = recipe.run()
    assert status == 1
    assert "another run is using" in output


@pytest.mark.skipif(not os.environ.get("CONFKIT_TEST_SLURM"), reason="needs the Slurm of .ci/with_slurm.sh")
def test_recipe_on_slurm(recipe):
    options = ["--nj", "3", "--cmd", "utils/run_slurm.sh --mem 500M"]
    status, output = recipe.run(*options, fault="job:input")
    assert (status, output.splitlines()[-1]) == (2, "error: a.wav: not audio")
    assert recipe.run(*options)[0] == 0
    assert (recipe.exp / "result").read_text() == "9"
