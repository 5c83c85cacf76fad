import os
import re
import subprocess
import sys

import pytest

from confkit.formats.data_dir import read_data_dir
from confkit.formats.lexicon import read_lexicon
from confkit.paths import recipe_root

pytest.importorskip("espeakng_loader", reason="the demo extra is not installed")


def test_the_commands_of_the_walk_through_run(tmp_path):
    blocks = re.findall(
        r"```sh\n(.*?)```", (recipe_root() / "docs" / "your-corpus.md").read_text(), re.DOTALL
    )
    # The last command is the whole recipe, whose later stages are the same for every corpus.
    script = "".join(blocks).rstrip() + " --stop-stage 2"
    mine = tmp_path / "my corpus"
    environment = {**os.environ, "mine": str(mine), "CONFKIT_PYTHON": sys.executable}
    result = subprocess.run(
        ["bash", "-euc", script], cwd=recipe_root(), env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    sets = [read_data_dir(mine / "work" / "data" / name) for name in ("train", "dev", "test")]
    assert [len(data.speakers) for data in sets] == [6, 2, 2] and sum(map(len, sets)) == 300
    lexicon = read_lexicon(mine / "work" / "exp" / "lang" / "lexicon.txt")
    assert lexicon["ogallala"] == (("OW2", "G", "AH0", "L", "AA1", "L", "AH0"),)
    assert "ogallala 1" in result.stdout  # listed as missing before it was added
