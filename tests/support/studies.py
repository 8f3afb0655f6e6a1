"""Making and running studies as a user would."""

import subprocess
import sys
from pathlib import Path

import pandas as pd

CORTIFLOW = str(Path(sys.executable).with_name("cortiflow"))


def make_study(root, rows, config="simulations: {}\n"):
    (root / "config").mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows).to_csv(root / "config/recordings.tsv", sep="\t", index=False)
    (root / "config/config.yaml").write_text(config)
    return root


def cortiflow(*arguments, **options):
    command = [CORTIFLOW, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=1200, **options)


def result(study, name):
    return pd.read_csv(
        study / "results" / name,
        sep="\t",
        dtype={"id": str, "transition": str},
        keep_default_na=False,
        na_values=[""],
    )


def stamps(study):
    files = (file for file in (study / "results").rglob("*") if file.is_file())
    return {
        file.relative_to(study / "results").as_posix(): file.stat().st_mtime_ns for file in files
    }
