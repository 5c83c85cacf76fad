"""Give a recogniser another language."""

from confkit.workflow.step import Context, Input, Step


def _change(context: Context) -> None:
    from confkit.formats.automaton import load_automaton
    from confkit.formats.lexicon import read_lexicon
    from confkit.recogniser import Recogniser

    lang = context.args.lang
    lexicon, automaton = read_lexicon(lang / "lexicon.txt"), load_automaton(lang / "automaton.npz")
    Recogniser.load(context.args.recogniser).with_language(lexicon, automaton).save(context.out)


STEP = Step(
    description="Give a trained recogniser another lexicon and language model. Its search settings stay.",
    body=_change,
    inputs=[
        Input("recogniser", "the recogniser to start from", made_by="steps/tune_search.sh"),
        Input("lang", "the new lexicon and language model", made_by="steps/prepare_lang.sh"),
    ],
    output="for the new recogniser",
)
