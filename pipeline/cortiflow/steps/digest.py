"""A digest of the code behind a step. Snakemake does not look inside imported packages."""

import ast
import hashlib
import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# These load their members by name, so no import statement leads to them.
_LOADED_BY_NAME = {
    "io/readers/__init__.py": "io/readers/*.py",
    "models/registry.py": "models/*/runs.py",
    "report/page.py": "report/*.html",
}


def code_digest(module: str, package: Path = _PACKAGE) -> str:
    """Over `module`, such as "steps.stage", and all of the package that it can reach."""
    waiting, reached = list(_files(package, module)), set()
    while waiting:
        file = waiting.pop()
        if file not in reached:
            reached.add(file)
            waiting += _reached_from(package, file)
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(reached))).hexdigest()[:16]


def _files(package: Path, module: str) -> list[Path]:
    stem = package.joinpath(*module.split("."))
    return [file for file in (stem.with_suffix(".py"), stem / "__init__.py") if file.is_file()]


@cache
def _reached_from(package: Path, file: Path) -> list[Path]:
    pattern = _LOADED_BY_NAME.get(file.relative_to(package).as_posix())
    found = list(package.glob(pattern)) if pattern else []
    # Parsing only the import statements keeps planning quick.
    statements = re.findall(r"from cortiflow\S* import (?:\([^)]*\)|.*)", file.read_text("utf-8"))
    for node in ast.parse("\n".join(statements)).body:
        if isinstance(node, ast.ImportFrom) and node.module:
            parent = node.module.removeprefix("cortiflow").lstrip(".")
            modules = [parent, *(f"{parent}.{alias.name}".lstrip(".") for alias in node.names)]
            found += [file for module in modules if module for file in _files(package, module)]
    return found
