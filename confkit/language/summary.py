"""The lexicon's and the language model's part of the results."""

from collections.abc import Sequence

from confkit.language.preparation import Language, Sentence
from confkit.language.scoring import AutomatonScorer
from confkit.records.results import Cell, Section, Table
from confkit.records.transcript import NON_WORDS


def language_section(language: Language, dev_text: Sequence[Sentence]) -> Section:
    dev = AutomatonScorer(language.automaton).coverage(dev_text)
    vocabulary = len(set(language.automaton.words) - NON_WORDS)
    columns: dict[str, tuple[str, str, Cell]] = {
        "vocabulary": ("Vocabulary", ",", vocabulary),
        "arcs": ("Arcs", ",", len(language.automaton.arc_word)),
        "missing_words": ("Words with no pronunciation", ",", len(language.missing)),
        "missing_training_tokens": ("Their uses in training", ",", sum(language.missing.values())),
        "dev_oov_rate": (
            "Dev words out of vocabulary",
            ".1%",
            dev.unknown_words / dev.words if dev.words else None,
        ),
        "dev_perplexity": ("Dev perplexity", ".1f", dev.perplexity),
    }
    titles, formats, row = zip(*columns.values(), strict=True)
    note = "Perplexity is over the words in the vocabulary and the sentence ends."
    if dev.impossible_sentences:
        note += f" It leaves out the {dev.impossible_sentences} dev sentences that the model rules out."
    return Section(
        name="language",
        title="Lexicon and language model",
        summary=f"The language model is {language.source}, with {vocabulary:,} words.",
        figures={"source": language.source, **dict(zip(columns, row, strict=True))},
        tables=(Table("Size and coverage", titles, formats, (row,), note),),
    )
