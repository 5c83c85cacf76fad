"""An utterance as the recogniser saw it: spectrogram, landmarks, phones, words and scores."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from confkit.records.arrays import Floats
from confkit.records.transcript import base_phone
from confkit.report.drawing import BLUE, GREY, INK, ORANGE, PALE_BLUE, PALE_ORANGE, as_svg, new_figure, plain
from confkit.report.examples import Example

LEFT, RIGHT = 0.085, 0.99  # where the time axis lies in the picture; the page moves a cursor along it
_WIDTH, _HEIGHT = 13.0, 5.6
_WINDOW, _STEP = 0.008, 0.003  # seconds: a wide-band spectrogram, which shows formants
_RANGE_DB = 55.0


def draw_example(example: Example, credit: str = "") -> str:
    start, end = example.start, example.start + len(example.samples) / example.rate
    with new_figure(_WIDTH, _HEIGHT) as figure:
        tiers = figure.subplots(5, sharex=True, height_ratios=(5, 1.9, 0.75, 1.3, 1.9))
        figure.subplots_adjust(LEFT, 0.1, RIGHT, 0.985, hspace=0.1)
        sound, scores, phones, words, probabilities = tiers
        sound.imshow(
            _decibels(example.samples, example.rate),
            cmap="Greys",
            vmin=-_RANGE_DB,
            vmax=0,
            origin="lower",
            aspect="auto",
            interpolation="none",
            extent=(start, end, 0, example.rate / 2000),
        )
        sound.set_xlim(start, end)
        _landmarks(sound, scores, example)
        best = example.evidence.best
        _boxes(phones, [(base_phone(phone.label), phone.start, phone.end) for phone in best.phones], 8.5)
        _boxes(words, [(word.text, word.start or 0.0, word.end or 0.0) for word in best.words], 13)
        _probabilities(probabilities, example)
        names = ("kHz", "Landmark\nscore", "Phones", "Words", "Probability")
        for tier, name in zip(tiers, names, strict=True):
            tier.set_ylabel(name, rotation=0, ha="left", va="center", size=10.5)
            tier.yaxis.set_label_coords(0.004 - LEFT, 0.5)
            tier.tick_params(bottom=tier is probabilities, labelsize=9)
        probabilities.set_xlabel("Seconds", size=10.5)
        return as_svg(figure, credit)


def _decibels(samples: Floats, rate: int) -> Floats:
    """A row for each frequency, relative to the loudest point."""
    size = round(_WINDOW * rate)
    emphasised = np.pad(np.append(0.0, samples[1:] - 0.95 * samples[:-1]), size // 2 + 1)
    frames = np.lib.stride_tricks.sliding_window_view(emphasised, size)[:: round(_STEP * rate)]
    power = np.abs(np.fft.rfft(frames * np.hamming(size), max(size, 256))).T ** 2 + 1e-12
    return 10 * np.log10(power / max(power.max(), 1e-6))


def _landmarks(sound: Axes, scores: Axes, example: Example) -> None:
    landmarks, path = example.evidence.landmarks, example.evidence.best.path
    if landmarks is None or path is None:
        return
    start, end = sound.get_xlim()
    seen = (landmarks.times >= start) & (landmarks.times <= end)
    inner, edge = seen & path.is_internal, seen & ~path.is_internal
    full_height = sound.get_xaxis_transform()
    sound.vlines(landmarks.times[edge], 0, 1, BLUE, linewidth=0.9, transform=full_height)
    sound.vlines(landmarks.times[inner], 0, 0.07, ORANGE, linewidth=1.3, transform=full_height)
    score = path.log_likelihood - landmarks.catch_all  # C_nll, Kamppari 1999
    scores.axhline(0, color=GREY, linewidth=0.6)
    scores.vlines(landmarks.times[seen], 0, score[seen], GREY, linewidth=0.6)
    scores.plot(landmarks.times[edge], score[edge], "o", color=BLUE, markersize=4)
    scores.plot(landmarks.times[inner], score[inner], "x", color=ORANGE, markersize=4)
    scores.margins(y=0.12)
    scores.locator_params("y", nbins=3)


def _boxes(tier: Axes, spans: Sequence[tuple[str, float, float]], size: float) -> None:
    """Labelled stretches. A label that is too wide for its box shrinks, and then stands on end."""
    start, end = tier.get_xlim()
    points_a_second = 72 * _WIDTH * (RIGHT - LEFT) / (end - start)
    spans = [(text, max(left, start), min(right, end)) for text, left, right in spans]
    spans = [(plain(text, 24), left, right) for text, left, right in spans if right > left]
    stretches = [(left, right - left) for _, left, right in spans]
    tier.broken_barh(stretches, (0, 1), facecolor="#f3f5f7", edgecolor=GREY, linewidth=0.6)
    for text, left, right in spans:
        fitting = (right - left) * points_a_second / ((0.72 if text.isupper() else 0.62) * len(text))
        upright = fitting >= 0.72 * size
        style = {"size": min(size, fitting)} if upright else {"size": 0.8 * size, "rotation": 90}
        tier.text((left + right) / 2, 0.48, text, style, ha="center", va="center")
    tier.set(ylim=(0, 1), yticks=[])
    tier.spines[:].set_visible(False)


def _probabilities(tier: Axes, example: Example) -> None:
    start, end = tier.get_xlim()
    outcomes = [token.operation == "C" for token in example.transcript.tokens if token.heard is not None]
    for word, value, right in zip(example.evidence.best.words, example.probability, outcomes, strict=True):
        left, stop = max(word.start or 0.0, start), min(word.end or 0.0, end)
        if stop <= left:
            continue
        middle = (left + stop) / 2
        if right:
            tier.bar(middle, value, stop - left, color=PALE_BLUE, edgecolor=BLUE)
        else:
            tier.bar(middle, value, stop - left, color=PALE_ORANGE, edgecolor=ORANGE, hatch="///")
        label = f"{value:.2f}" if right else f"× {value:.2f}"
        if (stop - left) / (end - start) < 0.005 * len(label):
            tier.text(middle, 0.1, label, ha="center", va="bottom", size=8.5, rotation=90)
        else:
            tier.text(middle, value + 0.04, label, ha="center", va="bottom", size=9.5, color=INK)
    tier.axhline(0.5, color=GREY, linewidth=0.6, linestyle=":")
    tier.set(ylim=(0, 1.35), yticks=(0, 1))
