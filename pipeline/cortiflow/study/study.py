"""A study: its settings, and every recording that it analyses, simulated ones included."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from cortiflow.errors import InputError
from cortiflow.io.text import UnknownCodePage
from cortiflow.models.registry import MODELS
from cortiflow.study.config import read_settings
from cortiflow.study.corrections import Correction, read_corrections
from cortiflow.study.faults import refuse
from cortiflow.study.settings import Settings, Simulation
from cortiflow.study.sheet import Entry, folder_of, read_sheet
from cortiflow.study.typed_table import find_file

_CODE_PAGES = ("cp1252", "mac_roman", "cp1250", "cp1251", "cp850", "cp932", "gbk")


@dataclass(frozen=True)
class Study:
    """`recordings` and `presets` are keyed by the recording's folder under results/recordings."""

    settings: Settings
    recordings: dict[str, Entry]
    presets: dict[str, str]
    corrections: list[Correction]
    warnings: list[str]


def load_study(root: Path, overrides: Mapping[str, Any] | None = None) -> Study:
    """Check everything that can be checked without opening a recording, and list all faults.

    A file that is absent fails only its own recording, unless nothing else could run.
    """
    folder = root / "config"
    sheet = find_file(folder, "recordings")
    if sheet is None:
        raise InputError(
            f"{root} is not a study: it has no config/recordings.tsv (or .csv, .xlsx)."
        )
    faults: list[str] = []
    try:
        settings = read_settings(find_file(folder, "config", (".yaml", ".yml")), overrides or {})
    except InputError as error:
        settings, faults = Settings(), [str(error)]
    try:
        code_page, warnings = _code_page(sheet, root, settings.text_encoding)
        entries, wrong, absent = read_sheet(sheet, root, code_page)
    except InputError as error:
        raise InputError("\n".join([*faults, str(error)])) from None
    faults += wrong + (_undeclared(sheet, entries, settings) if not faults else [])

    recordings = {folder_of(entry.id): entry for entry in entries}
    presets = {}
    for preset, entry in _simulations(settings, {entry.kind for entry in entries}):
        if entry.id in recordings and entry.id not in presets:
            faults.append(f'{sheet.name}: the id "{entry.id}" is taken by a simulation.')
        recordings[entry.id], presets[entry.id] = entry, preset
    corrections: list[Correction] = []
    if not faults and (file := find_file(folder, "corrections")):
        kinds: dict[str, str] = {entry.id: entry.kind for entry in recordings.values()}
        corrections, faults = read_corrections(file, kinds, code_page or _CODE_PAGES[0])
    if not faults and not recordings:
        faults.append(f"{sheet.name} lists no recording.")
    is_hopeless = entries and sum(": the path " in line for line in absent) == len(entries)
    refuse(faults + absent if faults or is_hopeless else [])
    return Study(settings, recordings, presets, corrections, warnings)


def _code_page(sheet: Path, root: Path, stated: str | None) -> tuple[str | None, list[str]]:
    """For a sheet that is not Unicode: the first common code page under which most files exist."""
    try:
        read_sheet(sheet, root, stated)
    except UnknownCodePage:
        page = min(_CODE_PAGES, key=lambda page: _misfits(sheet, root, page))
        return page, [
            f"{sheet.name} is not UTF-8, and was read as {page}. If its names look wrong, "
            "save it as UTF-8 or set text_encoding in the config."
        ]
    return stated, []


def _misfits(sheet: Path, root: Path, code_page: str) -> float:
    try:
        _, faults, absent = read_sheet(sheet, root, code_page)
    except InputError:
        return math.inf
    return len(faults) + len(absent)


def _undeclared(sheet: Path, entries: list[Entry], settings: Settings) -> list[str]:
    made = {
        f"results/synthetic/{n}{end}" for n in settings.synthetic for end in (".edf", "_truth.tsv")
    }
    return [
        f"{sheet.name} ({entry.id}): {path} is not among the config's synthetic recordings."
        for entry in entries
        for path in (entry.path, entry.hypnogram or "")
        if path.startswith("results/synthetic/") and path not in made
    ]


def _simulations(settings: Settings, kinds: set[str]) -> Iterator[tuple[str, Entry]]:
    """Each run as a row of the sheet, with its true hypnogram in place of a lab's."""
    asked = settings.simulations
    for model, plan in (dict.fromkeys(MODELS, Simulation()) if asked is None else asked).items():
        known = MODELS[model].runs
        matching = [run for run, kind in known.items() if kind in kinds]
        for run in plan.runs or matching or ([] if asked is None else list(known)):
            for preset, seed in product(plan.presets, plan.seeds):
                folder = f"results/models/{model}/{preset}/{run}-seed{seed}"
                cells = {
                    "id": f"{model}-{preset}-{run}-seed{seed}",
                    "path": f"{folder}/signal.h5",
                    "kind": known[run],
                    "hypnogram": f"{folder}/hypnogram.tsv" if known[run] == "ecog" else None,
                    "animal": f"seed {seed}",
                    "group": f"{model} model, {preset} preset",
                }
                yield preset, Entry.model_validate(cells)
