"""Every measure on its own, a user's too."""

from confkit.evaluation import metrics
from confkit.experiments.judging import alone, labels
from confkit.measures import Measures
from confkit.records.results import Section, Table
from confkit.records.tables import Tables

TITLES = {
    "word": "Word measures: is the word correct?",
    "utterance": "Utterance measures: is the utterance usable?",
    "gap": "Gap measures: is the gap free of deletions?",
}


def single_measures_section(training: Tables, test: Tables, measures: Measures) -> Section:
    tables, figures = [], {}
    for level, title in TITLES.items():
        rows, truth = [], labels(test, level)
        for name in (name for name in test.measures[level] if training.has(level, [name])):
            _, values, sign = alone(training, test, level, name)
            entry = measures.find(level, name)
            source = entry.paper or (
                "confkit" if entry.function.__module__.startswith("confkit.") else "yours"
            )
            quality = (
                metric(values, truth)
                for metric in (metrics.auc, metrics.figure_of_merit, metrics.equal_error_rate)
            )
            rows.append((name, source, "high" if sign > 0 else "low", *quality))
        rows.sort(key=lambda row: -(row[3] or 0))
        figures[level] = {
            row[0]: dict(zip(("auc", "figure_of_merit_0.8", "equal_error_rate"), row[3:], strict=True))
            for row in rows
        }
        columns = ("Measure", "Source", "Good when", "AUC", "Figure of merit at 0.8", "Equal error rate")
        note = "Whether high or low is good was learnt on the training examples."
        tables.append(Table(title, columns, ("", "", "", ".3f", ".3f", ".1%"), tuple(rows), note))
    summary = f"{len(figures['word'])} word measures, each judged alone."
    for place, (name, source, _, area, *_) in enumerate(tables[0].rows):
        if area is not None and (place == 0 or source == "yours"):
            summary += f" {'Yours' if place else 'The best'}, {name}, has an AUC of {area:.3f}."
    return Section("single_measures", "Each measure alone", summary, figures, tuple(tables))
