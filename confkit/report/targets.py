"""What each recipe aims at, and the figures of other systems that it is set beside."""

import operator
from typing import NamedTuple

from confkit.report.results import Results

_RELATIONS = {"≥": operator.ge, "≤": operator.le, ">": operator.gt}


class Target(NamedTuple):
    label: str
    path: str  # of the figure, as "section/key"
    format: str
    bounds: str  # such as "≥ 0.1, ≤ 0.25"; empty for a figure that is only reported
    reference: str = ""

    @property
    def shown(self) -> str:
        form = ".0%" if self.format.endswith("%") else ",g"
        return ", ".join(f"{relation} {bound:{form}}" for relation, bound in self._bounds())

    def is_met(self, value: float | None) -> bool | None:
        if value is None or not self.bounds:
            return None
        return all(_RELATIONS[relation](value, bound) for relation, bound in self._bounds())

    def _bounds(self) -> list[tuple[str, float]]:
        return [(part[0], float(part[1:])) for part in self.bounds.split(", ") if part]


def _costs(minutes: int, gigabytes: int) -> tuple[Target, ...]:
    return (
        Target("Minutes in all steps (the target is for 2 cores)", "cost/minutes", ".1f", f"≤ {minutes}"),
        Target("Largest process, GB", "cost/peak_gigabytes", ".2f", f"≤ {gigabytes}"),
    )


_WER = "Word error rate", "confidence/wer", ".1%"
_AUC, _NCE = ("AUC", "confidence/auc", ".3f"), ("NCE", "confidence/nce", ".3f")
_POSTERIORS = "SphinxTrain's model, PocketSphinx's posteriors"
_TARGETS = {
    "weather": (
        Target(*_WER, "≥ 0.1, ≤ 0.25"),
        Target("Test words", "confidence/reference_words", ",d", "≥ 3000"),
        Target(
            "Concept errors removed, counted from the word graph with ad hoc weights",
            "understanding_hazen/concept_errors_removed",
            ".1%",
            "≥ 0.35",
            "Hazen et al. 35%, on their data",
        ),
        Target(
            "The same, counted from the best hypothesis alone",
            "understanding_hazen/concept_errors_removed_from_best_hypothesis",
            ".1%",
            "",
        ),
        *_costs(5, 2),
    ),
    "an4": (Target(*_WER, "≤ 0.1"), Target(*_AUC, "≥ 0.88"), Target(*_NCE, "≥ 0.25"), *_costs(5, 2)),
    "an4, flat": (
        Target(*_WER, "≤ 0.09", "SphinxTrain 15.5%; Kaldi, published, 10.6% (monophone) to 5.95% (adapted)"),
        Target(*_AUC, "≥ 0.88", f"{_POSTERIORS}: 0.826"),
        Target(*_NCE, "≥ 0.25", f"{_POSTERIORS}: −0.058"),
        *_costs(5, 2),
    ),
    "librispeech": (
        Target(*_WER, "≤ 0.35", "SphinxTrain 39.4%, on test-clean-eval with the same training data"),
        Target("Oracle WER of the lattices", "lattices_test/oracle_wer", ".1%", ""),
        Target("Lattice arcs a spoken word", "lattices_test/density", ".0f", ""),
        Target(*_AUC, "≥ 0.87", f"{_POSTERIORS}: 0.794"),
        Target(*_NCE, "≥ 0.33", f"{_POSTERIORS}: −0.009"),
        Target("ECE", "confidence/ece", ".3f", "≤ 0.02"),
        Target(
            "Figure of merit at 0.8",
            "confidence/figure_of_merit_0.8",
            ".3f",
            "≥ 0.55",
            "Kamppari 0.450, on his data",
        ),
        Target(
            "Fewer errors than accepting all",
            "confidence/error_reduction",
            ".1%",
            "≥ 0.4",
            "Hazen et al. 38%, on their data",
        ),
        *(
            Target(
                f"{key.upper()} gain over the calibrated posterior: low end of its paired 95% interval",
                f"confidence/gain_over_posterior/{key}/interval/0",
                "+.3f",
                "> 0",
            )
            for key in ("nce", "auc")
        ),
        Target("A swapped word scores lowest", "verify/swapped_word_lowest", ".1%", "≥ 0.9"),
        Target(
            "CPU minutes for features and acoustic training",
            "cost/training_cpu_minutes",
            ".1f",
            "≤ 9",
            "SphinxTrain 18",
        ),
        *_costs(35, 3),
    ),
    "coffee": tuple(
        Target(f"{label}, {system}", f"coffee_orders/{system}/{key}", ".1%", bounds, reference)
        for key, label, bounds, reference in (
            (
                "orders_right",
                "Clean orders with every slot right, and not rejected",
                "≥ 0.85",
                "PocketSphinx 82%; Rhino, published, 97.6% in noise",
            ),
            ("out_of_domain_accepted", "Out-of-domain sentences accepted", "≤ 0.02", "PocketSphinx 80%"),
            ("left_out_accepted", "Left-out drinks accepted as another", "≤ 0.25", ""),
        )
        for system in ("unadapted", "adapted")
    )
    + tuple(
        Target(f"{label}, {system}", f"coffee_noise/{system}/{key}_overall", ".1%", "")
        for key, label in (
            ("orders_right", "In noise at 6 to 24 dB: orders right"),
            ("out_of_domain_accepted", "In noise: out-of-domain sentences accepted"),
            ("left_out_accepted", "In noise: left-out drinks accepted as another"),
            ("noise_accepted", "Noise alone, not rejected"),
        )
        for system in ("unadapted", "adapted")
    ),
    "librispeech, external": (
        Target(
            "NCE from the CTM alone",
            "comparison/output_alone/nce",
            ".3f",
            "≥ 0.18",
            "PocketSphinx on test-clean-eval: raw −0.103; simple calibration 0.158 to 0.171",
        ),
        Target("ECE from the CTM alone", "comparison/output_alone/ece", ".3f", "≤ 0.02"),
        Target("AUC with the second opinion", "comparison/second_opinion/auc", ".3f", "≥ 0.85", "Raw 0.770"),
        Target("NCE with the second opinion", "comparison/second_opinion/nce", ".3f", "≥ 0.3", "Raw −0.103"),
    ),
}


def targets_of(results: Results) -> tuple[Target, ...]:
    is_flat = results.settings.get("an4", {}).get("language_model") == "flat"
    variant = ", external" if "comparison" in results.sections else ", flat" if is_flat else ""
    return _TARGETS.get(results.corpus + variant, ())
