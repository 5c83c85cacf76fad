"""Audio in any format that libsndfile reads, as mono float32 samples in [-1, 1] at the rate asked for."""

import math
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO

import numpy as np
import soundfile
import soxr

from confkit.errors import InputError
from confkit.formats.data_dir import is_pipe
from confkit.formats.storage import atomic_path
from confkit.records.arrays import Floats
from confkit.records.data import Utterance

AUDIO_SUFFIXES = (".wav", ".flac", ".sph", ".ogg", ".opus", ".mp3", ".aiff", ".aif", ".au", ".caf", ".w64")
_BLOCK = 1 << 18


def read_audio(path, rate):
    return np.concatenate(list(audio_blocks(path, rate)))


def audio_blocks(path, rate):
    try:
        with soundfile.SoundFile(path) as sound:
            yield from _blocks(sound, rate, math.inf)
    except soundfile.LibsndfileError as error:
        raise InputError(error.error_string, path) from None


def read_utterance(utterance, rate):
    source = utterance.audio
    if is_pipe(source):
        source = _pipe_output(source)
        source.seek(0)
    try:
        with soundfile.SoundFile(source) as sound:
            first = round((utterance.start or 0) * sound.samplerate)
            if first:
                sound.seek(first)
            count = math.inf if utterance.end is None else round(utterance.end * sound.samplerate) - first
            return np.concatenate(list(_blocks(sound, rate, count)))
    except soundfile.LibsndfileError as error:
        raise InputError(error.error_string, utterance.audio) from None


def write_audio(path, samples, rate):
    with atomic_path(path) as partial:
        soundfile.write(partial, np.clip(samples, -1, 1), rate, format=path.suffix[1:].upper())


def _blocks(sound, rate, count):
    resampler = soxr.ResampleStream(sound.samplerate, rate, 1)
    while count > 0 and len(block := sound.read(min(_BLOCK, count), "float32", always_2d=True)):
        count -= len(block)
        mono = block.mean(axis=1)
        yield mono if rate == sound.samplerate else resampler.resample_chunk(mono)
    if rate != sound.samplerate:
        yield resampler.resample_chunk(np.zeros(0, "float32"), last=True)


@lru_cache(maxsize=8)
def _pipe_output(command):
    output = tempfile.TemporaryFile()
    if subprocess.run(["bash", "-o", "pipefail", "-c", command[:-1]], stdout=output).returncode:
        raise InputError("the command failed", command)
    return output
