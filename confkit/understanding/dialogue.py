"""The dialogue policy: what to say to a frame (Hazen et al. 2000, sections 4 and 6; Kamppari 1999, 6.2)."""

import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from confkit.understanding.domain import ANSWER_SLOT, Domain, spoken_name
from confkit.understanding.interpreter import Frame, Slot, Thresholds

_MOST_SPOKEN_OPTIONS = 12

Action = Literal["accept", "confirm", "clarify", "ask", "reject"]


@dataclass(frozen=True)
class Turn:
    """The system's move."""

    action: Action
    prompt: str
    slots: Mapping[str, Slot] = field(default_factory=dict)  # of the request so far
    about: str | None = None  # the slot in question
    options: Sequence[str] = ()  # the values offered for it

    def to_json(self) -> dict[str, Any]:
        slots = {
            name: {"value": s.value, "confidence": round(s.confidence, 4)} for name, s in self.slots.items()
        }
        question = {"about": self.about, "options": list(self.options)} if self.about else {}
        return {"action": self.action, "slots": slots, "prompt": self.prompt, **question}


class Dialogue:
    """Gathers the slots of one request over as many turns as it takes, then starts afresh."""

    def __init__(self, domain: Domain, thresholds: Thresholds) -> None:
        self.domain, self.thresholds = domain, thresholds
        self._slots: dict[str, Slot] = {}
        self._required: list[str] = []
        self._question: Turn | None = None
        self._rejections = 0

    def respond(self, frame: Frame) -> Turn:
        heard = dict(frame.slots)
        answer = self._take_answer(heard)
        turn = None
        if (answer or heard) and not frame.is_rejected(self.thresholds):
            if self._question is None:
                self._slots, self._required = {}, self.domain.required(frame.rule, heard)
            self._absorb(heard, answer)
            turn = self._next_move()
            self._question = None if turn is None or turn.action == "accept" else turn
        self._rejections = 0 if turn else self._rejections + 1
        return turn or Turn("reject", self._help())

    def _take_answer(self, heard: dict[str, Slot]) -> str | None:
        """Yes or no, if that was asked for and clearly said. Otherwise such a word means nothing."""
        slot = heard.get(ANSWER_SLOT)
        if slot is None or slot.value not in ("yes", "no"):
            return None
        del heard[ANSWER_SLOT]
        was_offered = self._question and self._question.action in ("confirm", "clarify")
        return slot.value if was_offered and slot.confidence >= self.thresholds.keep else None

    def _is_kept(self, slot: Slot) -> bool:
        return slot.value is not None and slot.confidence >= self.thresholds.keep

    def _has_rival(self, slot: Slot) -> bool:
        return None not in (slot.value, slot.rival) and slot.rival_share >= self.thresholds.rival

    def _absorb(self, heard: Mapping[str, Slot], answer: str | None) -> None:
        slots, question = self._slots, self._question
        about, offered = (question.about, question.options) if question else (None, ())
        if question and about in slots:
            if answer == "no":
                slots[about] = Slot(None)
            elif answer == "yes" and question.action == "confirm":
                slots[about] = Slot(offered[0], 1.0)
            elif question.action == "ask" and about not in self._required:
                del slots[about]  # what a request can do without is asked for only once
        for name, slot in heard.items():
            old = slots.get(name, Slot(None))
            if name == about and slot.value in offered and self._is_kept(slot):
                if answer != "no":  # an offered value, heard again, leaves less doubt than it would alone
                    slots[name] = Slot(slot.value, 1 - (1 - slot.confidence) * (1 - self.thresholds.accept))
            elif slot.value == old.value:
                slots[name] = max(slot, old, key=lambda reading: reading.confidence)
            elif self._is_kept(slot) or not self._is_kept(old):
                slots[name] = slot
                for parent in set(self.domain.parents(name)) & slots.keys() - heard.keys():
                    if self._is_kept(slot) and slot.value not in self.domain.members(
                        name, parent, slots[parent].value
                    ):
                        del slots[parent]

    def _next_move(self) -> Turn | None:
        kept = {name: slot for name, slot in self._slots.items() if self._is_kept(slot)}
        doubtful = sorted(
            (name for name, slot in self._slots.items() if slot.confidence < self.thresholds.accept),
            key=lambda name: self._slots[name].confidence,
        )
        for name in dict.fromkeys([*self._required, *doubtful]):
            if name not in kept and not self._has_rival(self._slots.get(name, Slot(None))):
                return self._ask(name, kept)
        if not doubtful:
            summary = ", ".join(_shown(slot.value) for slot in kept.values())
            return Turn("accept", f"Got it: {summary}.", kept) if kept else None
        name, slot = doubtful[0], self._slots[doubtful[0]]
        if self._has_rival(slot):
            options = str(slot.value), str(slot.rival)
            return Turn(
                "clarify",
                f"{_listed(list(map(_shown, options)), 'or')}?",
                {**kept, name: slot},
                name,
                options,
            )
        return Turn("confirm", f"Did you say {_shown(slot.value)}?", kept, name, (str(slot.value),))

    def _ask(self, name: str, kept: Mapping[str, Slot]) -> Turn:
        thing, parents = spoken_name(name), self.domain.parents(name)
        apology = f"I may not know that {thing}. " if name in self._slots else ""
        for parent in (parent for parent in parents if parent in kept):
            if options := self.domain.members(name, parent, kept[parent].value):
                listed = _listed(list(map(_shown, options[:_MOST_SPOKEN_OPTIONS])), "and")
                prompt = f"{apology}In {_shown(kept[parent].value)} I know {listed}. Which would you like?"
                return Turn("ask", prompt, kept, name, options)
        if apology and parents and kept.keys().isdisjoint(parents):
            prompt = f"{apology}Which {' or '.join(map(spoken_name, parents))} is it in?"
            return Turn("ask", prompt, kept, parents[0])
        apology = f"I did not catch the {thing}. " if apology else ""
        return Turn("ask", apology + self.domain.question(name), kept, name)

    def _help(self) -> str:
        """More with each rejection in a row."""
        examples = self.domain.examples
        example = f'For example: "{examples[(self._rejections - 2) % len(examples)]}"'
        subjects = _listed([spoken_name(slot) for slot in self.domain.slots if slot != ANSWER_SLOT], "or")
        scope = f"I can take short requests that name the {subjects}."
        help_messages = [
            "Sorry, I did not understand that.",
            f"Sorry, I still did not understand. {example}",
            f"Sorry, I did not understand that either. {scope} {example}",
            f"I am having trouble hearing you. Please speak clearly, in a quiet place. {scope} {example}",
        ]
        message = help_messages[min(self._rejections, len(help_messages)) - 1]
        return f"{message} {self._question.prompt}" if self._question else message


def _shown(value: str | None) -> str:
    return string.capwords(value) if value and value.islower() else str(value)


def _listed(shown: Sequence[str], conjunction: str) -> str:
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}" if len(shown) > 1 else "".join(shown)
