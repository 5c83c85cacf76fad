"""Training the verifier on dev transcripts, as they are and with errors put in."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from confkit.confidence import ConfidenceModel, tabulate
from confkit.confidence_acoustics import ConfidenceAcoustics
from confkit.errors import InputError
from confkit.formats.data_dir import read_data_dir
from confkit.formats.tables import read_tables, write_tables
from confkit.measures import Measures, load_measures
from confkit.records.tables import LEVELS, concatenate
from confkit.records.transcript import NON_WORDS
from confkit.settings import Settings
from confkit.training.corruption import Corrupter, seeded
from confkit.training.decoding import Decoding
from confkit.verification import anonymous
from confkit.workflow.jobs import Job, Jobs

# A given transcript has no N-best list or scores; and it is judged by the audio, not by how likely it reads.
UNUSED_EVIDENCE = {"nbest", "scores", "word_scores", "language_model", "confidence"}


def verifier_columns(measures: Measures) -> dict[str, list[str]]:
    return {
        level: [
            name
            for entry in measures.of_level(level)
            for name in entry.columns
            if not UNUSED_EVIDENCE.intersection(entry.needs) and not name.startswith("graph_")
        ]
        for level in LEVELS
    }


def train_verifier(
    data: Path, decodings: Sequence[Path], acoustics: Path, settings: Settings, jobs: Jobs
) -> ConfidenceModel:
    own, folder = settings["verifier"], jobs.folder / "examples"
    measure_settings = settings["measures"] | {"fast": False}
    folder.mkdir()
    jobs.run(
        "measure",
        _measure_copies,
        data=data,
        decodings=[str(path.absolute()) for path in decodings],
        acoustics=acoustics,
        folder=folder,
        options=own,
        measure_settings=measure_settings,
    )
    parts = [read_tables(path) for path in sorted(folder.iterdir())]
    shutil.rmtree(folder)
    if not parts:
        raise InputError("none of its transcripts could be aligned with the decoded audio", data)
    tables = anonymous(concatenate(parts).sorted_by_id())
    options = settings["combiners"] | {"candidates": own["candidates"]}
    return ConfidenceModel.fit(tables, load_measures(measure_settings), options)


def _measure_copies(
    job: Job,
    data: Path,
    decodings: list[str],
    acoustics: Path,
    folder: Path,
    options: Mapping[str, Any],
    measure_settings: Mapping[str, Any],
) -> None:
    models, measures = ConfidenceAcoustics.load(acoustics), load_measures(measure_settings)
    text, wanted, parts = read_data_dir(data).text, verifier_columns(measures), []
    for number, decoding in enumerate(Decoding(Path(path)) for path in decodings):
        recogniser = decoding.recogniser
        corrupter = Corrupter(recogniser.lexicon, text.values())
        for observed, decoded in decoding.utterances(job, options["most_minutes"] / len(decodings)):
            if observed.id not in text:
                continue
            heard, rng = models.enrich(recogniser, observed, decoded), seeded(f"{observed.id} {number}")
            truth = [word for word in text[observed.id] if word not in NON_WORDS]
            copies = [
                corrupter.corrupt(truth, options["words_per_error"], rng) for _ in range(options["copies"])
            ]
            for copy, words in enumerate([truth, *copies]):
                if evidence := models.examine(recogniser, observed, words, heard):
                    named = replace(evidence, id=f"{observed.id} {number} {copy}")
                    parts.append(tabulate([measures.view(named)], truth, wanted))
    if parts:
        write_tables(folder / str(job.number), concatenate(parts))
