"""`confkit run RECIPE ...`: run a recipe that came with the package."""

import argparse
import os
import sys
from collections.abc import Sequence

from confkit.paths import installed_root, recipe_names


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="confkit run",
        usage="confkit run RECIPE [the recipe's options]",
        description="Run a recipe. Unless --work-dir is given, it writes under work/ in the current folder.",
    )
    names = recipe_names()
    parser.add_argument(
        "recipe", choices=names, metavar="RECIPE", help=f"{', '.join(names)}; each has a --help"
    )
    script = installed_root() / "egs" / parser.parse_args(argv[:1]).recipe / "run.sh"
    environment = {**os.environ, "CONFKIT_PYTHON": sys.executable, "CONFKIT_WORK_HOME": "."}
    os.execvpe("bash", ["bash", str(script), *argv[1:]], environment)
