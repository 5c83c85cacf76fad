import math
import random

import pytest
from grammars import TRAVEL, network_of, random_grammar, words_of

from confkit.understanding.concepts import concept_errors
from confkit.understanding.filters import filter_slots, slot_scores
from confkit.understanding.parser import Parser
from confkit.understanding.word_graph import START, collapse, hazen_weight, label_arcs

PARSER = Parser(network_of(TRAVEL))


def parse(*texts, rejection="none", parser=PARSER):
    graph = collapse([words_of(text) for text in texts])
    return parser.parse(graph, label_arcs(graph, hazen_weight(0.5), rejection), 0.1)


def fillings(result):
    return {filling.slot: filling.value for filling in result.fillings}


def test_tags():
    result = parse("showers in el paso texas right now")
    assert result.values == {"topic": "rain", "city": "el paso", "state": "texas", "day": "now"}
    assert result.rule == 0


def test_repeated_nested_and_empty_tags():
    parser = Parser(
        network_of("public <s> = (two {=2} ounce) {size} (ham | egg) {top}* [hot] {heat} <NULL> {kind=pie};")
    )
    assert parse("two ounce ham egg", parser=parser).values == {
        "size": "2 ounce",
        "top": "ham, egg",
        "kind": "pie",
    }


def test_a_full_parse_beats_a_better_scoring_robust_one():
    result = parse("today in boston", "rain:0.6 in boston")
    assert (result.rule, result.values) == (0, {"topic": "rain", "city": "boston"})


def test_word_scores_choose_among_full_parses():
    assert parse("rain in boston:0.4", "rain in austin:0.6").values["city"] == "austin"


def test_the_robust_parse_skips_words_and_keeps_the_surer_value():
    result = parse("today well um salem:0.9 in boston:0.6 please")
    assert (result.rule, result.values) == (None, {"day": "today", "city": "salem"})


@pytest.mark.parametrize("rejection", ["hard", "optional"])
def test_rejected_words_parse_as_an_unknown_city(rejection):
    result = parse("weather in paris:0.2 today:0.1 massachusetts", rejection=rejection)
    assert fillings(result) == {"city": None, "state": "massachusetts"}
    assert [word.text for word in result.words] == ["weather", "in", "*reject*", "*reject*", "massachusetts"]


def test_optional_rejection_keeps_a_doubtful_word_that_makes_a_full_parse():
    assert parse("rain:0.3 in boston", rejection="optional").values == {"topic": "rain", "city": "boston"}
    assert parse("rain:0.3 in boston", rejection="hard").values == {"city": "boston"}


@pytest.mark.parametrize("text", ["", "<unk>", "boston:0.1", "some other words"])
def test_nothing_is_invented(text):
    assert parse(text, rejection="hard").fillings == ()


@pytest.mark.parametrize("seed", range(60))
def test_the_search_finds_the_best_of_all_paths(seed):
    rng = random.Random(seed)
    network = network_of(random_grammar(rng))
    texts = [
        " ".join(f"{rng.choice('abc')}:{rng.random()}" for _ in range(rng.randint(0, 4))) for _ in range(6)
    ]
    graph = collapse([words_of(text) for text in texts])
    labels = label_arcs(graph, hazen_weight(0.5))
    paths = {START: [((), 0.0)]}
    for number, (arc, (label,)) in enumerate(zip(graph.arcs, labels, strict=True)):
        paths[number] = [
            ((*words, label.text), score + label.score) for n in arc.before for words, score in paths[n]
        ]
    scores = [score for n in graph.last for words, score in paths[n] if network.match(words) is not None]
    result = Parser(network).parse(graph, labels, 0.0)
    assert (result.rule is not None) == bool(scores)
    assert result.score == pytest.approx(max(scores or [score for n in graph.last for _, score in paths[n]]))


def test_the_score_adds_words_and_rule_probabilities():
    result = parse("a:0.75", parser=Parser(network_of("public <s> = /1/ a | /3/ b;")))
    assert result.score == pytest.approx(math.log(3) + 0.1 * math.log(1 / 4))


def test_slot_scores_and_filters():
    scores = slot_scores(parse("rain:0.9 in el:0.8 paso:0.6 today:0.3"), lambda word: word.probability, 0.5)
    assert scores == pytest.approx({"topic": 0.45, "city": 0.35, "day": 0.15})
    assert filter_slots(scores, 0.4, 0.0) == {"topic"}
    assert filter_slots(scores, 0.0, 0.38) == {"topic", "city"}  # 0.15 is 0.375 of the others' mean
    assert filter_slots(scores, 0.0, 0.37) == set(scores)


def test_concept_errors():
    counts = concept_errors(
        {"a": " New  York", "b": "x", "c": "y"}, {"a": "new york", "b": "z", "d": "y", "e": "y"}
    )
    assert counts._asdict() == {"correct": 1, "substitutions": 1, "insertions": 2, "deletions": 1}
