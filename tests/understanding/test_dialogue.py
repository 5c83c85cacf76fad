import pytest
from grammars import TRAVEL, heard_of, network_of

from confkit.understanding.dialogue import Dialogue
from confkit.understanding.interpreter import Interpreter, Thresholds

THRESHOLDS = Thresholds("optional", rule_weight=0.1, word=0.2, request=0.3, keep=0.4, accept=0.8, rival=0.2)


def play(*turns, grammar=TRAVEL):
    interpreter = Interpreter(network_of(grammar), THRESHOLDS, "strict")
    dialogue = Dialogue(interpreter.domain, THRESHOLDS)
    return [dialogue.respond(interpreter.interpret(heard_of(*turn.split("|")))) for turn in turns]


def values(turn):
    return {name: slot.value for name, slot in turn.slots.items()}


@pytest.mark.parametrize(
    ("heard", "action", "prompt"),
    [
        ("rain in boston", "accept", "Got it: Rain, Boston."),
        ("rain in boston:0.6", "confirm", "Did you say Boston?"),
        ("rain in boston:0.5|rain in austin:0.4", "clarify", "Boston or Austin?"),
        ("rain today", "ask", "Which city?"),
        ("rain in paris:0.1", "ask", "I may not know that city. Which state is it in?"),
        (
            "rain in <unk> massachusetts",
            "ask",
            "I may not know that city. In Massachusetts I know Boston and Salem. Which would you like?",
        ),
        (
            "rain in paris:0.9 massachusetts",
            "ask",
            "I may not know that city. In Massachusetts I know Boston and Salem. Which would you like?",
        ),
        ("rain in <unk> ohio", "ask", "I did not catch the city. Which city?"),
        ("", "reject", "Sorry, I did not understand that."),
        ("rain:0.1 in:0.1 boston:0.3", "reject", "Sorry, I did not understand that."),
        ("yes", "reject", "Sorry, I did not understand that."),
    ],
)
def test_first_move(heard, action, prompt):
    (turn,) = play(heard)
    assert (turn.action, turn.prompt) == (action, prompt)
    assert action != "reject" or turn.to_json()["slots"] == {}


@pytest.mark.parametrize(
    ("turns", "city"),
    [
        (["rain in boston:0.6", "yes"], "boston"),
        (["rain in boston:0.6", "boston:0.7"], "boston"),
        (["rain in boston:0.6", "no austin"], "austin"),
        (["rain in boston:0.6", "no", "texas", "el paso"], "el paso"),
        (["rain in boston:0.5|rain in austin:0.4", "austin:0.7"], "austin"),
        (["rain in <unk> texas", "", "paris"], "paris"),
    ],
)
def test_a_dialogue_ends_with_the_right_city_and_keeps_the_rest(turns, city):
    *questions, last = play(*turns)
    assert "accept" not in [turn.action for turn in questions]
    assert (last.action, values(last)["city"], values(last)["topic"]) == ("accept", city, "rain")


def test_a_new_city_drops_a_state_that_it_is_not_in():
    assert values(play("weather in <unk> texas", "boston")[-1]) == {"city": "boston"}


def test_an_optional_slot_is_asked_for_once():
    first, second = play("rain in boston today:0.3", "boston")
    assert (first.action, first.about, second.action) == ("ask", "day", "accept")


def test_the_next_request_starts_afresh():
    assert values(play("rain in boston today", "weather in paris")[-1]) == {"city": "paris"}


def test_help_grows_with_rejections_in_a_row():
    prompts = [turn.prompt for turn in play("", "", "", "", "rain in boston", "")]
    assert len(prompts[0]) < len(prompts[1]) < len(prompts[2]) < len(prompts[3])
    assert "Weather in Boston" in prompts[1]
    assert prompts[5] == prompts[0]


def test_a_slot_that_every_sentence_fills_is_required():
    grammar = "public <order> = a [large] {size} (tea | mocha) {hotDrink};"
    assert [turn.prompt for turn in play("a large", "tea", "a mocha", grammar=grammar)] == [
        "Which hot drink?",
        "Got it: Large, Tea.",
        "Got it: Mocha.",
    ]
