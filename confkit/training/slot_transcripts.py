"""Model-labelled transcripts: what the recogniser hears when only the true slots are allowed."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from confkit.corpora.trials import Trial
from confkit.errors import InputError
from confkit.formats.audio import read_audio, read_utterance, write_audio
from confkit.formats.data_dir import read_data_dir, write_data_dir
from confkit.formats.jsgf import read_jsgf
from confkit.formats.storage import read_json, write_json
from confkit.language.grammar_network import GrammarNetwork
from confkit.language.slot_automaton import slot_automaton
from confkit.recogniser import Recogniser
from confkit.records.data import DataDir, Utterance
from confkit.understanding.concepts import read_slots
from confkit.workflow.jobs import Job, Jobs
from confkit.workflow.progress import progress

log = logging.getLogger(__name__)

_BEAM = 60.0  # few sentences are allowed, so a wide search is cheap


def label_orders(data: Path, recogniser: Path, snrs: Sequence[float], jobs: Jobs, final: Path) -> DataDir:
    """Write dev with transcripts to the jobs' folder, with a copy of each order at one noise level."""
    out = jobs.folder
    (out / "audio").mkdir()
    jobs.run("label", _label, data=data, recogniser=recogniser, out=out, snrs=list(snrs))
    found: dict[str, Mapping[str, list[str]]] = {}
    for path in list(out.glob("words.*.json")):
        found |= read_json(path)
        path.unlink()
    orders = read_data_dir(data / "dev").utterances
    if len(found) < len(orders):
        missed = [order.id for order in orders if order.id not in found]
        log.warning(
            "%d orders, such as %s, fit no sentence of the grammar with their slots", len(missed), missed[0]
        )
    if not found:
        raise InputError(
            "no dev order fits the grammar; its slots must be those of the labels", data / "local"
        )
    utterances = []
    for order in (order for order in orders if order.id in found):
        words, copies = tuple(found[order.id]["words"]), found[order.id]["copies"]
        utterances.append(replace(order, words=words))
        utterances += [
            Utterance(key, key, words, key, str(final / "audio" / f"{key}.flac")) for key in copies
        ]
    write_data_dir(out, labelled := DataDir(utterances))
    return labelled


def _label(job: Job, data: Path, recogniser: Path, out: Path, snrs: list[float]) -> None:
    general = Recogniser.load(recogniser).with_settings(
        beam=_BEAM, word_beam=_BEAM, nbest=1, adaptation_beam=0.0
    )
    network, rate = GrammarNetwork(read_jsgf(data / "local" / "grammar.jsgf")), general.sample_rate
    orders, noise = (
        read_data_dir(data / "dev").utterances,
        read_audio(data / "local" / "noise-dev.flac", rate),
    )
    references = read_slots(data / "dev" / "slots.json", (order.id for order in orders))
    found = {}
    for number in progress(job.share(range(len(orders))), "orders"):
        order, automaton = orders[number], slot_automaton(network, references[number])
        if automaton is None:
            continue
        constrained = general.with_language(general.lexicon, automaton)
        (observed,) = constrained.observe([(order.id, read_utterance(order, rate))])
        words = constrained.decode(observed).best.text
        if network.match(words) is not None:
            copies = [Trial("order", order, snrs[number % len(snrs)], references[number])] if snrs else []
            for copy in copies:
                write_audio(out / "audio" / f"{copy.id}.flac", copy.samples(noise, rate), rate)
            found[order.id] = {"words": words, "copies": [copy.id for copy in copies]}
    write_json(out / f"words.{job.number}.json", found)
