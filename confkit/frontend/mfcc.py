"""Mel-frequency cepstra, one frame every 5 ms."""

from dataclasses import dataclass

import numpy as np

from confkit.records.arrays import Floats

_FRAMES_A_SECOND = 200
FRAME_STEP = 1 / _FRAMES_A_SECOND
WINDOW_SECONDS = 0.025
_FULL_SCALE = 32768


@dataclass(frozen=True)
class FrontendSettings:
    """The [frontend] settings."""

    sample_rate: int
    cepstra: int
    filters: int
    low_hz: float
    high_hz: float
    landmark_smoothing: float
    longest_gap_ms: int


def compute_mfcc(samples: Floats, settings: FrontendSettings) -> Floats:
    """Cepstra of mono samples in [-1, 1]: at least two frames, the nth centred on n × FRAME_STEP."""
    from python_speech_features import mfcc

    rate = settings.sample_rate
    if rate % _FRAMES_A_SECOND:  # such as 44.1 kHz, where a step of whole samples would drift
        import soxr

        rate -= rate % _FRAMES_A_SECOND
        samples = soxr.resample(samples, settings.sample_rate, rate)
    window, step = round(WINDOW_SECONDS * rate), round(FRAME_STEP * rate)
    frames = max(len(samples) // step + 1, 2)
    # One bit of seeded dither keeps digital silence finite, and pads the half windows at the ends.
    signal = np.random.default_rng(0).random((frames - 1) * step + window, np.float32) * 2 - 1
    signal[window // 2 :][: len(samples)] += samples * _FULL_SCALE
    cepstra = mfcc(
        signal,
        rate,
        winlen=window / rate,
        winstep=step / rate,
        numcep=settings.cepstra,
        nfilt=settings.filters,
        nfft=1 << (window - 1).bit_length(),
        lowfreq=settings.low_hz,
        highfreq=min(settings.high_hz, 0.475 * rate),
        ceplifter=0,
        appendEnergy=False,
        winfunc=np.hamming,
    )
    return cepstra.astype(np.float32)
