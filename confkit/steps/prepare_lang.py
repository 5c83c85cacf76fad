"""Make the lexicon and the language model."""

import logging

from confkit.errors import InputError
from confkit.workflow.jobs import parse_share
from confkit.workflow.step import Context, Input, Step

log = logging.getLogger(__name__)


def _prepare(context: Context) -> None:
    from confkit.formats.arpa import write_arpa
    from confkit.formats.automaton import save_automaton
    from confkit.formats.data_dir import read_data_dir
    from confkit.formats.lexicon import write_lexicon
    from confkit.formats.sections import write_sections
    from confkit.formats.storage import write_text
    from confkit.language.preparation import prepare_language
    from confkit.language.summary import language_section
    from confkit.records.data import DataDir

    data, out = context.args.data, context.out
    no_training = (data / "local").is_dir() and not (data / "train").exists()
    train = DataDir(()) if no_training else read_data_dir(data / "train")
    left_out = set(parse_share(context.args.hold_out).share(train.speakers) if context.args.hold_out else ())
    if left_out and len(left_out) == len(train.speakers):
        raise InputError(f"--hold-out {context.args.hold_out} leaves no training speaker", data / "train")
    kept = list(train.of_speakers(set(train.speakers) - left_out).text.values())
    held_out = list(train.of_speakers(left_out).text.values())
    language = prepare_language(
        data / "local", kept, held_out, context.settings["language"], context.settings["grammar"]
    )

    write_lexicon(out / "lexicon.txt", language.lexicon)
    save_automaton(out / "automaton.npz", language.automaton)
    if language.ngram:
        write_arpa(out / "lm.arpa", language.ngram)
    missing = sorted(language.missing.items(), key=lambda entry: -entry[1])
    write_text(out / "missing-words.txt", "".join(f"{word} {count}\n" for word, count in missing))
    if missing:
        message = (
            "%d words have no pronunciation, and count as unknown (%d times in the training text); see %s"
        )
        log.warning(
            message, len(missing), sum(language.missing.values()), context.final / "missing-words.txt"
        )
    if not context.args.hold_out:
        dev = read_data_dir(data / "dev").text if (data / "dev").exists() else {}
        section = language_section(language, list(dev.values()))
        write_sections(out, [section])
        log.info("%s", section.summary)


STEP = Step(
    description="Make the lexicon and the language model from data/local, cmudict and the training text.",
    body=_prepare,
    inputs=[Input("data", "holds train/, and perhaps dev/ and local/", made_by="local/prepare_CORPUS.sh")],
    output="for lexicon.txt, lm.arpa, automaton.npz and missing-words.txt",
    sections=["language", "grammar"],
    options={
        "--hold-out": {"metavar": "K/N", "help": "leave out the text of every Nth speaker from the Kth on"}
    },
)
