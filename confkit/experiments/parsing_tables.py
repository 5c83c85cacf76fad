"""Hazen's table 4, Kamppari's table 6.1 and Ferreiros's table 3, with each paper's figures beside ours."""

from collections.abc import Callable, Sequence

from confkit.evaluation.alignment import Counts
from confkit.evaluation.bootstrap import Bootstrap
from confkit.experiments.parsing import (
    LabelledSet,
    best_rule_weight,
    better_and_worse,
    filtered_concepts,
    measured,
    sign_test,
    values_of,
)
from confkit.records.results import Cell, Finding, Section, Table
from confkit.understanding.concepts import Concepts
from confkit.understanding.heard import Heard, HeardWord
from confkit.understanding.parse import Parse
from confkit.understanding.word_graph import (
    Arc,
    Rejection,
    ad_hoc_weight,
    combined_weight,
    exponential_weight,
    new_weight,
)

# Key, title, and the total error rate in Hazen et al. 2000, table 4.
_HAZEN_ROWS = (
    ("best_hypothesis", "Best hypothesis only, no confidence", None),
    ("original", "Word graph with ad hoc weights (the original system)", 0.285),
    ("word_scores", "Word confidence as weights, no rejection", 0.263),
    ("utterance_rejection", "+ utterance rejection", 0.217),
    ("optional_rejection", "+ optional word rejection", 0.187),
    ("hard_rejection", "+ hard word rejection", 0.186),
    ("default", "confkit understand: default combiner, calibrated slots", None),
)


def parsing_sections(dev: LabelledSet, test: LabelledSet, understood: Sequence[Concepts]) -> list[Section]:
    """`understood` is what the default interpreter believes of test."""
    original = test.parses(ad_hoc_weight, best_rule_weight(dev, ad_hoc_weight))
    return [_hazen(dev, test, original, understood), _kamppari(dev, test, original), _ferreiros(dev, test)]


def _hazen(
    dev: LabelledSet, test: LabelledSet, original: Sequence[Parse], understood: Sequence[Concepts]
) -> Section:
    def weight(arc: Arc) -> float:
        return measured("hazen")(arc.word)

    def accepted(found: Sequence[Concepts]) -> list[Concepts]:
        pairs = zip(found, test.heard, strict=True)
        return [concepts if heard.measures.get("hazen", 0.0) >= 0 else {} for concepts, heard in pairs]

    rule_weight = best_rule_weight(dev, weight)
    modes: tuple[Rejection, ...] = ("none", "optional", "hard")
    plain, optional, hard = (values_of(test.parses(weight, rule_weight, mode)) for mode in modes)
    outcomes = [
        values_of(test.best_parses),
        values_of(original),
        plain,
        *map(accepted, (plain, optional, hard)),
    ]
    found = dict(zip((key for key, *_ in _HAZEN_ROWS), [*outcomes, understood], strict=True))
    counts = {key: test.errors(concepts) for key, concepts in found.items()}
    removed = {key: _removed(counts["original"], after) for key, after in counts.items()}
    errors = {key: test.errors_of_each(found[key]) for key in ("original", "default")}
    gains = [before - after for before, after in zip(errors["original"], errors["default"], strict=True)]
    interval = (
        Bootstrap([heard.speaker or heard.id for heard in test.heard])
        .ratio(gains, errors["original"])
        .interval
    )

    def compare(claim: str, before: str, after: str) -> Finding:
        detail = f"{counts[before].errors} concept errors became {counts[after].errors}."
        return Finding(
            claim, counts[after].errors < counts[before].errors if counts[before].errors else None, detail
        )

    soft, firm, best = counts["optional_rejection"], counts["hard_rejection"], removed["hard_rejection"]
    findings = (
        compare(
            "Word confidence weighs the graph better than the ad hoc scores do", "original", "word_scores"
        ),
        compare("Rejecting utterances removes concept errors", "word_scores", "utterance_rejection"),
        compare("Rejecting words removes more", "utterance_rejection", "optional_rejection"),
        Finding(
            "Hard rejection makes fewer insertions and more deletions than optional rejection",
            firm.insertions < soft.insertions and firm.deletions > soft.deletions if firm != soft else None,
            f"Insertions {firm.insertions} against {soft.insertions}; "
            f"deletions {firm.deletions} against {soft.deletions}.",
        ),
        Finding(
            "Confidence and rejection remove 35% of the concept errors",
            None if best is None else best >= 0.35,
            f"{_percent(best)} with the paper's classifiers and hard rejection; "
            f"{_percent(removed['default'])} with confkit's.",
        ),
    )
    table = Table(
        "Concept errors on test (Hazen et al., table 4)",
        ("Condition", "Substituted", "Inserted", "Deleted", "Total", "Errors removed", "Paper's total"),
        ("", ".1%", ".1%", ".1%", ".1%", ".0%", ".1%"),
        tuple(
            (title, *_rates(counts[key]).values(), removed[key], paper) for key, title, paper in _HAZEN_ROWS
        ),
        f"Shares of {counts['default'].reference_words:,} reference concepts. The paper's rows use its own "
        "classifiers and thresholds. Errors removed are counted from the original system.",
    )
    figures = {
        "concept_errors_removed": removed["default"],
        "concept_errors_removed_interval": interval,
        "concept_error_rate": counts["default"].error_rate,
        "conditions": {key: {**_rates(counts[key]), "errors_removed": removed[key]} for key in counts},
    }
    spread = f" (95% interval {interval[0]:.0%} to {interval[1]:.0%})" if interval else ""
    before, after = (_percent(counts[key].error_rate) for key in ("original", "default"))
    summary = (
        f"Confidence and rejection take the concept error rate from {before} to {after}, "
        f"which removes {_percent(removed['default'])} of the errors{spread}."
    )
    return Section(
        "understanding_hazen",
        "Hazen et al.: rejection in understanding",
        summary,
        figures,
        (table,),
        findings,
    )


def _kamppari(dev: LabelledSet, test: LabelledSet, original: Sequence[Parse]) -> Section:
    score = measured("nll_mean")
    weights = (
        ("exponential", "Exponential, α = 2/3", exponential_weight(score), "5 / 3", "25 / 20"),
        ("new", "New", new_weight(score), "5 / 7", "31 / 26"),
        ("combined", "Combined", combined_weight(score), "28 / 39", "62 / 106"),
    )
    concepts, words = test.errors_of_each(values_of(original)), test.word_errors_of_each(original)
    rows: list[tuple[Cell, ...]] = [
        ("Ad hoc", 0, 0, 0, 0, test.errors(values_of(original)).error_rate, None, None)
    ]
    tallies = {}
    for key, title, weight, *paper in weights:
        parses = test.parses(weight, best_rule_weight(dev, weight))
        understanding = better_and_worse(test.errors_of_each(values_of(parses)), concepts)
        recognition = better_and_worse(test.word_errors_of_each(parses), words)
        tallies[key] = {"understanding": understanding, "recognition": recognition}
        rows.append((title, *understanding, *recognition, test.errors(values_of(parses)).error_rate, *paper))
    gain = {key: tally["understanding"][0] - tally["understanding"][1] for key, tally in tallies.items()}
    better, worse = tallies["exponential"]["understanding"]
    findings = (
        Finding(
            "The exponential weight is the best of the three that use confidence",
            gain["exponential"] == max(gain.values()) if len(set(gain.values())) > 1 else None,
            "Utterances better understood, less those worse: "
            + ", ".join(f"{k} {n:+d}" for k, n in gain.items())
            + ".",
        ),
        Finding(
            "It does not differ significantly from the ad hoc weight in understanding",
            sign_test(better, worse) >= 0.05,
            _split(better, worse),
        ),
    )
    table = Table(
        "Utterances that each arc weight does better or worse than the ad hoc one (Kamppari, table 6.1)",
        (
            "Arc weight",
            *(f"{way} {what}" for what in ("understood", "recognised") for way in ("Better", "Worse")),
            "Concept errors",
            "Paper: understood",
            "Paper: recognised",
        ),
        ("", "d", "d", "d", "d", ".1%", "", ""),
        tuple(rows),
        f"Of {len(test.heard):,} utterances; the paper's, better / worse, are of 2,391. "
        "The word score is C_nll^A.",
    )
    summary = "The arcs of the word graph are weighed by rank, by acoustic confidence, or by both."
    return Section(
        "understanding_kamppari", "Kamppari: weights of the word graph", summary, tallies, (table,), findings
    )


def _ferreiros(dev: LabelledSet, test: LabelledSet) -> Section:
    def sentence(name: str) -> Callable[[Heard], float]:
        return lambda heard: heard.measures.get(name, 0.0)

    def probability(word: HeardWord) -> float:
        return word.probability

    scorers = (
        ("neural", "Neural confidence", measured("ferreiros"), sentence("ferreiros"), 0.7974),
        ("graph", "Graph purity", measured("graph_purity"), sentence("graph_purity_mean"), 0.8052),
        ("default", "Default combiner", probability, lambda heard: heard.probability, None),
    )
    found = {"none": values_of(test.best_parses)}
    rows: list[tuple[Cell, ...]] = [
        ("No confidence", _accuracy(test.errors(found["none"])), None, None, 0.7657)
    ]
    for key, title, word_score, sentence_score, paper in scorers:
        found[key], *filters = filtered_concepts(dev, test, word_score, sentence_score)  # type: ignore[misc]
        rows.append((title, _accuracy(test.errors(found[key])), *filters, paper))
    errors = {key: test.errors(concepts).errors for key, concepts in found.items()}
    better, worse = better_and_worse(
        test.errors_of_each(found["graph"]), test.errors_of_each(found["neural"])
    )
    findings = (
        Finding(
            "Filtering slots by confidence raises concept accuracy",
            max(errors["neural"], errors["graph"]) < errors["none"] if errors["none"] else None,
            f"{errors['none']} errors with no filter, {errors['neural']} with neural scores, "
            f"{errors['graph']} with purity.",
        ),
        Finding(
            "Graph purity, which needs no training, filters as well as the neural networks do",
            better >= worse or sign_test(better, worse) >= 0.05,
            _split(better, worse),
        ),
    )
    table = Table(
        "Concept accuracy after filtering slots (Ferreiros et al., table 3)",
        ("Confidence", "Concept accuracy", "Absolute threshold", "Relative threshold", "Paper"),
        ("", ".1%", ".2f", ".2f", ".1%"),
        tuple(rows),
        "The best hypothesis alone is parsed. Both thresholds are chosen on dev.",
    )
    figures = {"concept_accuracy": {key: _accuracy(test.errors(concepts)) for key, concepts in found.items()}}
    summary = (
        "A slot scores the mean confidence of its words, times that of the sentence. Low ones are dropped."
    )
    return Section(
        "understanding_ferreiros", "Ferreiros et al.: slot confidence", summary, figures, (table,), findings
    )


def _split(better: int, worse: int) -> str:
    chance = sign_test(better, worse)
    return f"Better on {better} utterances and worse on {worse}: p = {chance:.2g} by the sign test."


def _rates(counts: Counts) -> dict[str, float | None]:
    kinds = {name: getattr(counts, name) for name in ("substitutions", "insertions", "deletions", "errors")}
    return {
        name: count / counts.reference_words if counts.reference_words else None
        for name, count in kinds.items()
    }


def _removed(before: Counts, after: Counts) -> float | None:
    return 1 - after.errors / before.errors if before.errors else None


def _accuracy(counts: Counts) -> float | None:
    return None if counts.error_rate is None else 1 - counts.error_rate


def _percent(share: float | None) -> str:
    return "an undefined share" if share is None else f"{share:.1%}"
