"""Gather a run's results, and write its report."""

import os
import time

from confkit.errors import InputError
from confkit.workflow import usage
from confkit.workflow.stamps import Stamp
from confkit.workflow.step import Context, Input, Step


def _report(context: Context) -> None:
    started, args = time.monotonic(), context.args
    if (args.decoding or args.listen) and not (args.data and args.scores and args.decoding):
        raise InputError("audio and spectrograms need all of --data, --scores and --decoding")

    from confkit.report.gathering import gather, step_entry
    from confkit.report.recipe import RecipeReport

    report = RecipeReport(gather(args.exp, args.data, args.command, args.title))
    if args.scores:
        tables = report.add_words(args.scores)
        if args.decoding:
            report.add_recordings(tables, args.data / "test", args.decoding, args.listen)
    # This step's stamp comes too late for its own results, so its cost is taken just before they are written.
    so_far = Stamp(
        "make_report",
        stage=int(os.environ["CONFKIT_STAGE"]) if "CONFKIT_STAGE" in os.environ else None,
        seconds=round(time.monotonic() - started, 2),
        cpu_seconds=round(usage.cpu_seconds(), 2),
        peak_megabytes=round(usage.peak_megabytes(), 1),
    )
    place = os.path.relpath(context.final, args.exp.resolve())
    report.write(context.out, place, step_entry(context.final, so_far, args.exp))


STEP = Step(
    description="Gather the results of every finished step, and write results.json and report.html.",
    body=_report,
    inputs=[
        Input("--data", "holds test/; tells the corpus, and whether its speech is synthetic or compressed"),
        Input("--scores", "the scored test set, for curves and transcripts", made_by="steps/score.sh"),
        Input("--decoding", "its lattices, for spectrograms and audio", made_by="steps/decode.sh"),
        Input("exp", "the folder of the steps' outputs", made_by="the recipe's earlier stages"),
    ],
    output="for results.json, report.html, summary.txt and plots/",
    options={
        "--title": {"default": "", "help": "in place of the corpus's name"},
        "--command": {"default": "", "help": "the recipe's command, to which changed settings are added"},
        "--listen": {
            "action": "append",
            "default": [],
            "metavar": "ID",
            "help": "a test utterance to play and draw (repeatable; default: one of each outcome)",
        },
    },
    publishes=["results.json", "report.html"],
)
