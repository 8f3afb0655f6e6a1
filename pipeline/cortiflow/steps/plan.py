"""What the rules ask of a study: each job's settings, and its command."""

import hashlib
import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from cortiflow.errors import InputError
from cortiflow.io.sidecars import sidecars
from cortiflow.steps.catalogue import STEPS
from cortiflow.steps.digest import code_digest
from cortiflow.study.study import load_study

PYTHON = shlex.quote(sys.executable)

_SOURCE = ("path", "kind", "channels", "emg", "rate_hz", "units", "invert", "start_s", "stop_s")
_digest = cache(code_digest)


def step(name: str) -> str:
    """A rule's shell command. -P keeps a stray module in the study's folder from being imported."""
    return (
        f"{{PYTHON}} -P -m cortiflow.steps {name} --inputs {{input:q}} --outputs {{output:q}} "
        "--settings {params.settings:q} --log {log:q}"
    )


class Plan:
    """The study in the working directory. A recording's wildcard `id` is its folder."""

    def __init__(self, overrides: Mapping[str, Any]) -> None:
        self.study = load_study(Path.cwd(), overrides)
        self._settings = self.study.settings.model_dump(mode="json")

    def ids(self, kind: str) -> list[str]:
        return [name for name, entry in self.study.recordings.items() if entry.kind == kind]

    def any_of(self, kind: str) -> str:
        """A pattern for these recordings' folders, where two kinds write files of one name."""
        return "|".join(map(re.escape, self.ids(kind))) or "(?!)"

    def results(self, by_kind: Mapping[str, list[str]]) -> Callable[[Any], list[str]]:
        """A recording's results and, for a simulation, the facts read from the model's state."""

        def files(wildcards: Any) -> list[str]:
            entry = self.study.recordings[wildcards.id]
            own = [str(file).replace("{id}", wildcards.id) for file in by_kind[entry.kind]]
            is_run = wildcards.id in self.study.models.runs
            return own + [str(Path(entry.path).with_name("facts.json"))] * is_run

        return files

    def stability_results(self) -> list[str]:
        """For each preset of the cortex that the study runs, and for the stability paper's own."""
        runs = [self.study.models.runs[name] for name in self.study.models.compared]
        presets = [run.preset for run in runs if run.model == "cortex"]
        if not presets:
            return []
        folders = [
            f"results/models/cortex/{preset}" for preset in dict.fromkeys([*presets, "human"])
        ]
        files = [f"{folder}/stability.{end}" for folder in folders for end in ("json", "png")]
        return [*files, *(f"results/models/cortex/human/dynamics.{end}" for end in ("json", "png"))]

    def first_path(self, wildcards: Any) -> list[str]:
        """The path of a preset's first run from SWS to REM, if the study has one."""
        runs = (self.study.models.runs[name] for name in self.study.models.compared)
        own = [run for run in runs if (run.preset, run.run) == (wildcards.preset, "sleep")]
        return [f"{run.folder}/path.tsv" for run in own[:1]]

    def sweep_results(self) -> list[str]:
        names = {"ecog": ("sleep", "coherence"), "intracellular": ("fluctuations",)}
        return [
            f"results/recordings/{point['id']}/{name}.tsv"
            for point in self.study.models.sweep_points
            for name in names[self.study.recordings[point["id"]].kind]
        ]

    def fit_targets(self, wildcards: Any) -> list[str]:
        if self.study.models.fits[wildcards.fit]["target"] == "published":
            return []
        return ["results/tables/coherence.tsv", "results/tables/sleep.tsv"]

    def generated(self, column: str) -> Callable[[Any], list[str]]:
        """The file in `column`, if a rule makes it.

        Users' own files are not inputs to Snakemake, which would read braces in their names as
        wildcards, stop the whole study for one that is absent, and miss one that is replaced by
        an older copy. Their size and time stand in the job's settings instead.
        """

        def files(wildcards: Any) -> list[str]:
            path = getattr(self.study.recordings[wildcards.id], column) or ""
            return [path] if path.startswith("results/") else []

        return files

    def settings_for(self, name: str) -> Callable[[Any], str]:
        """Only what the step uses, so that a change reruns only what depends on it."""
        spec = STEPS[name]

        def settings(wildcards: Any) -> str:
            given = {key: self._settings[key] for key in spec.settings}
            if spec.columns:
                row = self._row(wildcards.id)
                given |= {key: row[key] for key in spec.columns}
                if "threshold" in given:
                    given["threshold"] = row["threshold"] or given["threshold"]
                given["files"] = [_stamp(file) for file in _files_read(given)]
            else:
                given |= self._particulars(name, wildcards)
            return json.dumps(given | {"code": _digest(f"steps.{name}")})

        return settings

    def _row(self, folder: str) -> dict[str, Any]:
        entry = self.study.recordings[folder]
        row, run = entry.model_dump(mode="json"), self.study.models.runs.get(folder)
        return row | {
            "source": {key: row[key] for key in _SOURCE},
            "own_codes": row["stage_codes"],
            "preset": run and run.preset,
            "basis": run and self.study.models.presets[run.model, run.preset].basis,
            "corrections": [
                (c.action, c.onset) for c in self.study.corrections if c.id == entry.id
            ],
        }

    def _particulars(self, name: str, wildcards: Any) -> dict[str, Any]:
        models, asked = self.study.models, dict(wildcards.items())
        if "preset" in asked:
            key = asked.get("model", "cortex"), asked["preset"]
            if key not in models.presets:
                raise InputError(f'{key[0]} has no preset "{key[1]}".')
            return asked | {
                "values": models.presets[key].values,
                "basis": models.presets[key].basis,
            }
        if name == "sweeps":
            return {"points": models.sweep_points}
        if "fit" in asked:
            fit = models.fits[asked["fit"]]
            return {"target": fit["target"]} if name == "fit_target" else {"fit": fit}
        if name == "synthesise":
            return self._settings["synthetic"][wildcards.name]
        return {"settings": self._settings} if name == "provenance" else {}


def _files_read(given: Mapping[str, Any]) -> list[Path]:
    if "source" in given:
        return [Path(given["source"]["path"])]
    scores = given.get("hypnogram")
    return [Path(scores), *sidecars(Path(scores))] if scores else []


def _stamp(path: Path) -> str:
    """Changes when the file, or a file in the folder, does. No sample is read."""
    if path.parts[:1] == ("results",):
        return ""
    facts = []
    is_folder = os.path.isdir(path)  # noqa: PTH112
    for file in sorted(path.rglob("*")) if is_folder else [path]:
        try:
            status = file.stat()
            facts.append((file.name, status.st_size, status.st_mtime_ns, os.access(file, os.R_OK)))
        except OSError:
            facts.append((file.name, -1, 0, False))
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]
