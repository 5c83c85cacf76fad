"""`confkit new` and `confkit run`. .ci/check_install.sh tries them from a wheel."""

import os
import subprocess
import sys

import pytest

from confkit.cli.main import main
from confkit.paths import installed_root, recipe_names
from confkit.workflow.stamps import read_stamp


def test_copy_uses_its_own_scripts_and_settings(tmp_path):
    copy = tmp_path / "my copy"
    assert main(["new", "jupiter_like", str(copy)]) == 0
    assert (copy / "egs/jupiter_like/weather/grammar.jsgf").exists()
    (copy / "local/prepare_weather.sh").write_text(
        '#!/bin/sh\nfor data; do :; done\nmkdir -p "$data/local"; echo hello >"$data/local/lm-text.txt"\n'
    )
    (copy / "conf/defaults/language.toml").write_text("[language]\nunknown_scale = 0.25\n")
    environment = {"PATH": os.defpath}  # without the environment that confkit is installed in
    subprocess.run([copy / "run.sh", "--stop-stage", "2"], env=environment, cwd=tmp_path, check=True)
    lang = copy / "work/weather/exp/lang"
    assert read_stamp(lang).settings["language"]["unknown_scale"] == 0.25
    assert (lang / "lexicon.txt").read_text().split()[0] == "hello"


def test_copy_never_overwrites(tmp_path):
    (tmp_path / "notes").touch()
    assert main(["new", recipe_names()[0], str(tmp_path)]) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["notes"]


@pytest.mark.parametrize("name", recipe_names())
def test_run_hands_its_options_to_the_recipe(name):
    output = subprocess.check_output([sys.executable, "-m", "confkit", "run", name, "--help"], text=True)
    assert "--work-dir" in output


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "confkit", "--help"]
    assert "numpy" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr


def test_failed_first_set_up_says_why_and_is_tried_again(tmp_path):
    (tmp_path / "utils").mkdir()
    for name in ("make_venv.sh", "processes.sh"):
        (tmp_path / "utils" / name).write_bytes((installed_root() / "utils" / name).read_bytes())
    (tmp_path / "pyproject.toml").touch()
    python = tmp_path / ".venv/bin/python"  # stands in for an environment whose pip fails the first time
    python.parent.mkdir(parents=True)
    python.write_text(
        '#!/bin/sh\n[ "$3" != install ] || [ -e tried ] || { touch tried; echo no network; exit 1; }\n'
    )
    python.chmod(0o755)
    command = ["bash", tmp_path / "utils/make_venv.sh"]
    first = subprocess.run(command, capture_output=True, text=True)
    assert first.returncode == 1
    assert "no network" in first.stderr
    assert not (tmp_path / ".venv/confkit-ready").exists()
    subprocess.run(command, capture_output=True, check=True)
    assert (tmp_path / ".venv/confkit-ready").exists()
