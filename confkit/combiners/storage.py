"""Fitted state on disk: NAME.json for the structure, NAME.npz for its arrays, and no pickle."""

from pathlib import Path
from typing import Any

import numpy as np

from confkit.combiners.base import Combiner, State
from confkit.errors import InputError
from confkit.formats.storage import read_arrays, read_json, write_arrays, write_json

FORMAT_VERSION = 1
_ARRAY = "$array"


def write_state(folder: Path, name: str, state: State) -> None:
    arrays: dict[str, Any] = {}

    def without_arrays(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            arrays[key := f"array{len(arrays)}"] = value
            return {_ARRAY: key}
        if isinstance(value, dict):
            return {key: without_arrays(item) for key, item in value.items()}
        return [without_arrays(item) for item in value] if isinstance(value, list | tuple) else value

    structure = without_arrays(state)
    folder.mkdir(parents=True, exist_ok=True)
    write_arrays(folder / f"{name}.npz", arrays)
    write_json(folder / f"{name}.json", {"format_version": FORMAT_VERSION, "state": structure})


def read_state(folder: Path, name: str) -> State:
    path = folder / f"{name}.json"
    if not path.is_file():
        raise InputError(f"holds no {name} model: there is no {path.name}", folder)
    stored = read_json(path)
    check_format_version(stored, FORMAT_VERSION, path)
    arrays = read_arrays(folder / f"{name}.npz")

    def with_arrays(value: Any) -> Any:
        if isinstance(value, dict):
            return arrays[value[_ARRAY]] if _ARRAY in value else {k: with_arrays(v) for k, v in value.items()}
        return [with_arrays(item) for item in value] if isinstance(value, list) else value

    try:
        return with_arrays(stored["state"])
    except (KeyError, TypeError, RecursionError):
        raise InputError(f"damaged: it does not match {name}.npz", path) from None


def check_format_version(stored: Any, known: int, path: Path) -> None:
    version = stored.get("format_version") if isinstance(stored, dict) else None
    if not isinstance(version, int):
        raise InputError("damaged: it gives no format version", path)
    if version > known:
        raise InputError(f"has format {version}, and this confkit reads up to {known}; upgrade confkit", path)


def save_combiner(combiner: Combiner, folder: Path, name: str = "combiner") -> None:
    write_state(folder, name, combiner.to_state())


def load_combiner(folder: Path, name: str = "combiner") -> Combiner:
    return Combiner.from_state(read_state(folder, name))
