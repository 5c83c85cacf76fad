"""Turning an n-gram model over words and classes into one over words."""

import math
from collections import defaultdict
from collections.abc import Mapping

from confkit.language.determinise import determinise
from confkit.language.scoring import AutomatonScorer
from confkit.records.automaton import WordAutomaton

Members = dict[tuple[str, ...], float]  # the word strings of a class, with probabilities that sum to 1

# The n-gram's state, and inside a member of several words, its class and the words said so far.
_State = tuple[int, str, tuple[str, ...]]
_Arcs = dict[str, list[tuple[float, _State]]]


def expand_classes(automaton: WordAutomaton, classes: Mapping[str, Members]) -> WordAutomaton:
    """P(words) is the sum over readings of P(tokens) Π P(member | class) (Brown et al. 1992)."""
    plain: dict[str, Members] = {word: {(word,): 1.0} for word in automaton.words if word not in classes}
    source = _Expanded(automaton, {**plain, **classes})
    words = {word for members in classes.values() for member in members for word in member} | plain.keys()
    return determinise(source, (automaton.start, "", ()), words)


class _Expanded:
    """The n-gram automaton with a prefix tree of its members in place of each token."""

    def __init__(self, automaton: WordAutomaton, tokens: Mapping[str, Members]) -> None:
        self.automaton, self.tokens = automaton, tokens
        self.scorer = AutomatonScorer(automaton)
        # For each token and proper prefix of a member: the probability of going on with each word.
        self.onward: dict[tuple[str, tuple[str, ...]], dict[str, float]] = defaultdict(
            lambda: defaultdict(float)
        )
        self.begun_by: dict[str, list[str]] = defaultdict(list)
        for token, members in tokens.items():
            for member, probability in members.items():
                for length, word in enumerate(member):
                    self.onward[token, member[:length]][word] += probability
            for word in self.onward[token, ()]:
                self.begun_by[word].append(token)
        self._arcs: dict[_State, _Arcs] = {}

    def arcs(self, state: _State) -> _Arcs:
        if state not in self._arcs:
            self._arcs[state] = self._within_member(state) if state[1] else self._between_tokens(state[0])
        return self._arcs[state]

    def backoff(self, state: _State) -> tuple[float, _State] | None:
        history, token, _ = state
        if token or self.automaton.backoff_state[history] < 0:
            return None
        lower = int(self.automaton.backoff_state[history])
        return math.exp(self.automaton.backoff_weight[history]), (lower, "", ())

    def final(self, state: _State) -> float:
        return 0.0 if state[1] else math.exp(self.automaton.final_weight[state[0]])

    def kind(self, state: _State) -> tuple[str, tuple[str, ...]]:
        return state[1:]  # with back-off, any word may follow any history

    def _between_tokens(self, history: int) -> _Arcs:
        """A word gets an arc if any token that it begins has one. Its other readings back off at once."""
        automaton = self.automaton
        listed = automaton.arc_word[automaton.first_arc[history] : automaton.first_arc[history + 1]]
        words = {word for number in listed for word in self.onward[automaton.words[number], ()]}
        steps = {
            token: self.scorer.step(history, token) for token in {t for w in words for t in self.begun_by[w]}
        }
        return {
            word: [
                reading
                for token in self.begun_by[word]
                for reading in self._readings(math.exp(steps[token][0]), steps[token][1], token, (word,))
            ]
            for word in words
        }

    def _within_member(self, state: _State) -> _Arcs:
        history, token, said = state
        onward = self.onward[token, said]
        scale = 1 / sum(onward.values())
        return {word: self._readings(scale, history, token, (*said, word)) for word in onward}

    def _readings(
        self, scale: float, history: int, token: str, said: tuple[str, ...]
    ) -> list[tuple[float, _State]]:
        """What has been said may be a whole member, the start of a longer one, or both."""
        readings: list[tuple[float, _State]] = []
        if said in self.tokens[token]:
            readings.append((scale * self.tokens[token][said], (history, "", ())))
        if (token, said) in self.onward:
            readings.append((scale * sum(self.onward[token, said].values()), (history, token, said)))
        return readings
