"""A recipe step: checked inputs, and one output folder that appears whole and is made only when due."""

import argparse
import logging
import os
import shutil
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from confkit.errors import InputError
from confkit.formats.storage import write_json
from confkit.settings import Settings, load_settings, recipe_config_files
from confkit.workflow.jobs import Jobs

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Input:
    """A positional file or folder, or with a name like "--lexicon" an optional one."""

    name: str
    help: str
    made_by: str = ""  # the script to run if it is missing
    many: bool = False  # takes one or more paths


@dataclass(frozen=True)
class Context:
    """What a step's body works with."""

    args: argparse.Namespace  # inputs as paths, and the step's own options
    settings: Settings  # only the sections that the step declares
    out: Path  # write here; it is renamed to `final` on success
    final: Path
    jobs: Jobs


@dataclass(frozen=True)
class Step:
    """Each module in confkit.steps defines `STEP`, which `confkit step NAME` runs."""

    description: str
    body: Callable[[Context], None]
    inputs: Sequence[Input]
    output: str  # help for the output folder
    sections: Sequence[str] = ()  # the settings that the output depends on
    options: Mapping[str, Mapping[str, object]] = field(default_factory=dict)  # flag: add_argument's keywords

    def main(self, name: str, argv: Sequence[str]) -> None:
        args = self._parser(name).parse_args(argv)
        for entry in self.inputs:
            value = getattr(args, entry.name.lstrip("-").replace("-", "_"))
            for path in (value or []) if entry.many else [value]:
                if path is not None and not path.exists():
                    raise InputError(
                        "does not exist" + (f"; run {entry.made_by} first" if entry.made_by else ""), path
                    )
        everything = load_settings([*recipe_config_files(), *args.config], args.set)
        settings = Settings({section: everything[section] for section in self.sections})
        started = time.monotonic()
        with _building(args.out) as partial:
            self.body(Context(args, settings, partial, args.out.absolute(), Jobs(partial, args.nj, args.cmd)))
            write_json(partial / "stamp.json", {"step": name, "seconds": time.monotonic() - started})

    def _parser(self, name: str) -> argparse.ArgumentParser:
        parser = argparse.ArgumentParser(prog=f"{name}.sh", description=self.description)
        for entry in self.inputs:
            parser.add_argument(entry.name, type=Path, help=entry.help, nargs="+" if entry.many else None)
        parser.add_argument("out", type=Path, help=self.output)
        for flag, keywords in self.options.items():
            parser.add_argument(flag, **keywords)  # type: ignore[arg-type]
        parser.add_argument("--nj", type=int, default=os.environ.get("CONFKIT_NJ", 1), help="parallel jobs")
        parser.add_argument("--cmd", default=os.environ.get("CONFKIT_CMD", ""), help="job runner")
        parser.add_argument(
            "--config", type=Path, action="append", default=[], help="a TOML file of settings"
        )
        parser.add_argument(
            "--set", action="append", default=[], metavar="SECTION.KEY=VALUE", help="one setting"
        )
        return parser


@contextmanager
def _building(folder: Path) -> Iterator[Path]:
    partial = folder.absolute().with_name(folder.name + ".partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    yield partial
    shutil.rmtree(folder, ignore_errors=True)
    partial.rename(folder)
