"""sections.json: the results that one step contributes."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from confkit.formats.storage import read_json, write_json
from confkit.records.results import Curve, Finding, Plot, Section, Table


def write_sections(folder: Path, sections: Iterable[Section]) -> None:
    write_json(folder / "sections.json", [asdict(section) for section in sections])


def read_sections(folder: Path) -> list[Section]:
    path = folder / "sections.json"
    return [section_from_json(entry) for entry in read_json(path)] if path.exists() else []


def section_from_json(entry: dict[str, Any]) -> Section:
    parts: dict[str, Any] = {
        "tables": tuple(Table(**table) for table in entry["tables"]),
        "findings": tuple(Finding(**finding) for finding in entry["findings"]),
        "plots": tuple(
            Plot(**{**plot, "curves": tuple(Curve(**curve) for curve in plot["curves"])})
            for plot in entry["plots"]
        ),
    }
    return Section(**{**entry, **parts})
