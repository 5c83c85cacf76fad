"""`confkit step NAME ...`: what the scripts in steps/, local/ and utils/ call."""

import argparse
import importlib
import pkgutil
from collections.abc import Sequence

import confkit.steps


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(prog="confkit step", description="Run one step of a recipe.")
    parser.add_argument(
        "name", choices=[module.name for module in pkgutil.iter_modules(confkit.steps.__path__)]
    )
    name = parser.parse_args(argv[:1]).name
    importlib.import_module(f"confkit.steps.{name}").STEP.main(name, argv[1:])
