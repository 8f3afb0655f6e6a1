"""What a step is given, and how one recording's failure travels to the tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A step that fails writes this and its reason into each output, in place of any number.
FAILED = "# failed: "


@dataclass(frozen=True)
class Job:
    """`outputs` are drafts, which replace the real files only if the step finishes."""

    inputs: list[Path]
    outputs: list[Path]
    settings: dict[str, Any]

    def input(self, name: str) -> Path:
        return next(path for path in self.inputs if path.name == name)

    def output(self, name: str) -> Path:
        return next(path for path in self.outputs if path.name == name)

    def pick(self, *names: str) -> dict[str, Any]:
        return {name: self.settings[name] for name in names}


def failure_in(path: Path) -> str | None:
    with path.open("rb") as file:
        if file.read(len(FAILED)) != FAILED.encode():
            return None
        return file.read().decode().strip()
