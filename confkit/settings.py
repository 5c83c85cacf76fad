"""Settings: the TOML files in conf/defaults/, overridden by the user's files and by single values."""

import difflib
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from confkit.errors import InputError
from confkit.formats.text import read_text
from confkit.paths import recipe_root


@dataclass(frozen=True)
class Settings:
    """Values by section and key. A part builds its own record: `SearchSettings(**settings["search"])`."""

    sections: Mapping[str, Mapping[str, Any]]

    def __getitem__(self, section: str) -> dict[str, Any]:
        return dict(self.sections[section])


def load_settings(files: Iterable[Path] = (), assignments: Iterable[str] = ()) -> Settings:
    """The defaults, then each file in turn, then each `section.key=value`."""
    sections: dict[str, dict[str, Any]] = {}
    for path in sorted((recipe_root() / "conf" / "defaults").glob("*.toml")):
        sections.update(_read_toml(path))
    for path in files:
        for section, values in _read_toml(path).items():
            if not isinstance(values, dict):
                raise InputError(f"'{section}' must stand under a [section] heading", path)
            for key, value in values.items():
                _override(sections, section, key, value, path)
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        section, dot, key = name.partition(".")
        if not (equals and dot):
            raise InputError(f"--set takes section.key=value, not '{assignment}'")
        is_text = isinstance(sections.get(section, {}).get(key), str)
        _override(sections, section, key, text if is_text else _parse_value(text), "--set")
    return Settings(sections)


def recipe_config_files() -> list[Path]:
    """The settings files that run.sh hands to all of its steps, one a line in CONFKIT_CONFIG."""
    return [Path(line) for line in os.environ.get("CONFKIT_CONFIG", "").splitlines() if line]


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}", path) from None


def _parse_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _override(
    sections: dict[str, dict[str, Any]], section: str, key: str, value: Any, origin: Path | str
) -> None:
    name = f"{section}.{key}"
    if key not in sections.get(section, {}):
        known = [f"{heading}.{entry}" for heading, entries in sections.items() for entry in entries]
        hint = "".join(f"; did you mean {match}?" for match in difflib.get_close_matches(name, known, n=1))
        raise InputError(f"there is no setting {name}{hint}", origin)
    default = sections[section][key]
    if isinstance(default, float) and type(value) is int:
        value = float(value)
    if type(value) is not type(default):
        raise InputError(f"{name} takes a value like {default!r}, not {value!r}", origin)
    sections[section][key] = value
