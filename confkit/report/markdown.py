"""RESULTS.md: the results of one or more runs, side by side and beside their targets."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from confkit.formats.storage import write_text
from confkit.records.results import Section, Table
from confkit.report.chapters import PAPERS, chapters
from confkit.report.results import Results, file_stem, find_figure, is_within_chance, numeric_columns, shown
from confkit.report.targets import targets_of

# The sections that are shown whole, and those that are summed up. The report has room for the rest.
_WHOLE = ("coffee_orders", "coffee_noise", "comparison")
_BRIEF = (
    "confidence confidence_isolated combiner_choice kamppari kamppari_catch_all hazen understanding_hazen "
    "ferreiros verify timit_phones language lattices_test cost"
)
_MARKUP = re.compile(r"[\\`*|<>\[\]&~$]|(?<![^\W_])_|_(?![^\W_])")


def write_markdown(path: Path, runs: Sequence[Results]) -> None:
    """Plots go to plots/, beside the file."""
    blocks = [
        "# Results",
        "`utils/make_results.sh WORK_DIR... RESULTS.md` writes this file from each run's `exp/results.json`. "
        "A run's `exp/report.html` has all of its tables and plots.",
        _table(_headline(runs)),
    ]
    for number, run in enumerate(runs, start=1):
        blocks += _run(run, path.parent, f"{number}_" if len(runs) > 1 else "")
    if findings := [_table(table) for table in _findings(runs)]:
        caution = "Whether each held in each run. A ? marks a difference that chance could explain."
        blocks += ["## The papers' findings", caution, *findings]
    write_text(path, "\n\n".join(blocks) + "\n")


def _headline(runs: Sequence[Results]) -> Table:
    labels = {figure.key: figure.label for run in runs for figure in run.headline}
    cells = [{figure.key: figure.shown for figure in run.headline} for run in runs]
    rows = tuple((label, *(own.get(key) for own in cells)) for key, label in labels.items())
    return Table("", ("On the test set", *(run.title for run in runs)), ("",) * (len(runs) + 1), rows)


def _run(run: Results, folder: Path, prefix: str) -> Iterator[str]:
    yield f"## {_text(run.title)}"
    if run.command:
        yield "    " + " ".join(run.command.splitlines())
    made_with = ", ".join(f"{name} {run.versions.get(name)}" for name in ("confkit", "python", "platform"))
    yield _text(f"{run.speech} Made with {made_with.replace('platform ', 'on ')}.".strip())
    if (targets := _targets(run)).rows:
        yield _table(targets)
    brief = (run.sections[name] for name in _BRIEF.split() if name in run.sections)
    yield "\n".join(f"- **{_text(one.title.rstrip('.'))}.** {_text(one.summary)}" for one in brief)
    if "confidence" in run.sections:
        yield from (_table(one) for one in run.sections["confidence"].tables if one.columns[0] == "Score")
    for name in _WHOLE:
        if name in run.sections:
            yield from _whole(run.sections[name], run.title, folder, prefix)


def _targets(run: Results) -> Table:
    intervals = {(figure.value, figure.format): figure.shown_interval for figure in run.headline}
    rows = []
    for target in targets_of(run):
        try:
            value = find_figure(run.sections, target.path)
        except KeyError:
            value = None
        met = {True: "yes", False: "NO", None: ""}[target.is_met(value)]
        measured = shown(value, target.format), intervals.get((value, target.format), "")
        rows.append((target.label, *measured, target.shown, met, target.reference))
    columns = "Figure", "Measured", "95% interval", "Target", "Met", "Reference"
    used = [index for index in range(len(columns)) if any(row[index] for row in rows)]
    titles, *cells = (tuple(row[index] for index in used) for row in (columns, *rows))
    return Table("", titles, ("",) * len(used), tuple(cells))


def _whole(section: Section, credit: str, folder: Path, prefix: str) -> Iterator[str]:
    yield f"### {_text(section.title)}"
    if section.summary:
        yield _text(section.summary)
    yield from map(_table, section.tables)
    for plot in section.plots:
        from confkit.report.drawing import draw_plot

        name = f"plots/{prefix}{file_stem(plot.name)}.svg"
        (folder / "plots").mkdir(exist_ok=True)
        write_text(folder / name, draw_plot(plot, credit))
        yield f"![{_text(plot.title)}]({name})"


def _findings(runs: Sequence[Results]) -> Iterator[Table]:
    papers: dict[str, dict[str, dict[int, str]]] = {}  # by title, claim and run
    for number, run in enumerate(runs):
        for chapter in (one for one in chapters(run.sections) if one.key in PAPERS):
            for finding in (one for section in chapter.sections for one in section.findings):
                if finding.held is not None:
                    doubt = "?" if is_within_chance(finding) else ""
                    claims = papers.setdefault(chapter.title.partition(":")[0], {})
                    verdicts = claims.setdefault(finding.claim.rstrip("."), {})
                    verdicts[number] = ("yes" if finding.held else "no") + doubt
    for title, claims in papers.items():
        rows = tuple((claim, *map(own.get, range(len(runs)))) for claim, own in claims.items())
        yield Table("", (title, *(run.title for run in runs)), ("",) * (len(runs) + 1), rows)


def _table(table: Table) -> str:
    rule = ["---:" if numeric else "---" for numeric in numeric_columns(table)]
    cells = [[_text(cell) for cell in map(shown, row, table.formats)] for row in table.rows]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in ([*map(_text, table.columns)], rule, *cells))
    return "\n\n".join(filter(None, [table.title and f"**{_text(table.title)}**", lines, _text(table.note)]))


def _text(text: str) -> str:
    """One line in which nothing is read as Markdown or HTML."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
