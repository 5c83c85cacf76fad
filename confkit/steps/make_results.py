"""Write a recipe's RESULTS.md. Unlike other steps, this writes no folder and always runs."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from confkit.errors import InputError


class _MakeResults:
    description = "Write a recipe's RESULTS.md from the exp/results.json of finished work directories."

    def main(self, name: str, argv: Sequence[str]) -> None:
        parser = argparse.ArgumentParser(prog=f"{name}.sh", description=self.description)
        parser.add_argument("work", type=Path, nargs="+", help="a work directory; each gets a column")
        parser.add_argument("out", type=Path, help="the Markdown file to write; plots go to plots/ beside it")
        args = parser.parse_args(argv)
        if args.out.suffix.lower() != ".md":
            raise InputError("the last argument is the file to write, and must end in .md", args.out)
        files = [work / "exp" / "results.json" for work in args.work]
        for work, file in zip(args.work, files, strict=True):
            if not file.is_file():
                raise InputError("has no exp/results.json; run its recipe to the end", work)

        from confkit.report.markdown import write_markdown
        from confkit.report.results import read_results

        write_markdown(args.out, [read_results(file) for file in files])


STEP = _MakeResults()
