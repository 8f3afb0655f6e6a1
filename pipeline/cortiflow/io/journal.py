"""Results kept line by line, so that a long job can pick up where it was stopped."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._entries: dict[str, Any] = {}
        for line in path.read_bytes().splitlines() if path.exists() else ():
            # A kill or a full disk may have cut a line short.
            with suppress(ValueError):
                self._entries.update(json.loads(line))

    def get(self, key: str) -> Any:
        return self._entries.get(key)

    def add(self, key: str, result: Any) -> None:
        self._entries[key] = result
        with self._path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps({key: result}))
