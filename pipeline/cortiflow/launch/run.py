"""Check a study, run Snakemake on it, and say what came of it."""

import csv
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from cortiflow.errors import InputError
from cortiflow.launch import recovery
from cortiflow.launch.bundle import BUNDLE
from cortiflow.study.study import load_study

# With these the user wants Snakemake's own words, and the second kind runs no job.
_TALKATIVE = re.compile(r"-p|--verbose|--printshellcmds")
_INFORMATIVE = re.compile(
    r"-[a-z]{0,2}n[a-z]{0,2}|-[hlSD]|--(help|dry-?run|unlock|lint|list.*|.*summary|.*dag|.*graph|report|delete.*)"
)
_ELSEWHERE = ("--profile", "--executor", "-e")
_MOST_NOTES = 15


def run_study(study: Path, options: list[str]) -> int:
    if not study.is_dir():
        raise InputError(f"{study} is not a folder.")
    for warning in load_study(study).warnings:
        print(warning, file=sys.stderr)
    flags = [option.split("=")[0] for option in options]
    command = _command(options)
    if any(map(_INFORMATIVE.fullmatch, flags)):
        return subprocess.run(command, cwd=study, check=False).returncode

    is_local = "local" in options or not any(flag in _ELSEWHERE for flag in flags)
    with recovery.sole_run(study, is_local):
        if recovery.is_locked(study):
            raise InputError(
                f"{study} is locked by a Snakemake that is still running, or was killed. If none "
                f"is running, clear the lock with: cortiflow run {shlex.quote(str(study))} --unlock"
            )
        if recovery.has_lost_track(study):
            print("The record of how these results were made is gone, so they are all made again.")
            shutil.rmtree(study / ".snakemake" / "metadata", ignore_errors=True)
            command.append("--forceall")
        recovery.clear_failures(study)
        talkative = any(map(_TALKATIVE.fullmatch, flags))
        status, said = _follow(command, study, talkative)
        if not status and "sweeps" in options:
            # The claims and the report take in the sweeps once these exist.
            rest = [option for option in options if option != "sweeps"]
            status, said = _follow(_command(rest), study, talkative)
    if not status and "fits" in options:
        print(f"Fits: {study / 'results/fits'}")
    return _conclude(study, status, said)


def _command(options: list[str]) -> list[str]:
    profiles = BUNDLE / "workflow" / "profiles"
    # A shipped profile can be given by its name, and the user's own files from where they stand.
    resolved = []
    for before, word in zip(["", *options], options, strict=False):
        if before == "--profile" and (profiles / word).is_dir():
            word = str(profiles / word)
        elif before in ("--profile", "--workflow-profile", "--configfile") and Path(word).exists():
            word = str(Path(word).resolve())
        resolved.append(word)
    command = [
        sys.executable,
        "-P",
        "-m",
        "snakemake",
        *resolved,
        "--snakefile",
        str(BUNDLE / "Snakefile"),
    ]
    has_profile = (
        any(word.startswith("--profile") for word in options) or "SNAKEMAKE_PROFILE" in os.environ
    )
    return [
        *command,
        "--keep-going",
        "--rerun-incomplete",
        *["--profile", str(profiles / "local")] * (not has_profile),
    ]


def _follow(command: list[str], study: Path, talkative: bool) -> tuple[int, list[str]]:
    """Show progress, and keep the rest of what Snakemake says. It writes its own log."""
    said, last_tenth = [], 0
    # A file, not a pipe: if this process is killed, Snakemake must still be able to finish.
    with tempfile.NamedTemporaryFile() as output, Path(output.name).open(errors="replace") as heard:
        with subprocess.Popen(command, cwd=study, stdout=output, stderr=output) as snakemake:
            # Snakemake cancels its jobs on SIGINT, but waits for them on SIGTERM.
            signal.signal(signal.SIGTERM, lambda *_: snakemake.send_signal(signal.SIGINT))
            for line in _lines(heard, snakemake):
                said.append(line)
                progress = re.match(r"(\d+) of (\d+) steps \(", line)
                if talkative:
                    print(line, flush=True)
                elif progress and (tenth := 10 * int(progress[1]) // int(progress[2])) > last_tenth:
                    print(f"{progress[1]} of {progress[2]} steps done", flush=True)
                    last_tenth = tenth
        return snakemake.returncode, said


def _lines(growing: TextIO, writer: subprocess.Popen[bytes]) -> Iterator[str]:
    rest, has_ended = "", False
    while not has_ended:
        time.sleep(0.1)
        has_ended = writer.poll() is not None
        *whole, rest = (rest + growing.read()).split("\n")
        yield from whole
    yield rest


def _conclude(study: Path, status: int, said: list[str]) -> int:
    broken = {match[1] for line in said if (match := re.match(r"Error in rule (\w+)", line))}
    if status and broken != {"check"}:
        causes = [
            line.removeprefix("cortiflow: ") for line in said if line.startswith("cortiflow: ")
        ]
        print("\n".join(dict.fromkeys(causes or said[-15:])), file=sys.stderr)
        print(
            f"The run stopped early. See {study / 'logs'} and {study / '.snakemake/log'}.",
            file=sys.stderr,
        )
        return 1
    if any(line.startswith("Nothing to be done") for line in said):
        print("Nothing to be done: the results are up to date.")
    elif status or any(re.match(r"(local)?rule (all|check):", line) for line in said):
        _print_outcome(study / "results")
    return 1 if status else 0


def _print_outcome(results: Path) -> None:
    with (results / "tables" / "recordings.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    notes = [
        f"{row['id']}: {row['notes']}"
        for row in rows
        if row["notes"] and row["origin"] != "simulated"
    ]
    print("\n".join(notes[:_MOST_NOTES]), end="\n" * bool(notes))
    if len(notes) > _MOST_NOTES:
        print(f"The report has notes on {len(notes) - _MOST_NOTES} more recordings.")
    for row in rows:
        if row["status"] != "ok":
            stream = sys.stderr if row["status"] == "failed" else sys.stdout
            print(f"{row['id']} {row['status']}: {row['reason']}", file=stream, flush=True)
    counts = Counter(row["status"] for row in rows)
    print(
        f"Recordings and model runs: {', '.join(f'{n} {status}' for status, n in counts.items())}."
    )
    print(f"Report: {results / 'report.html'}")
