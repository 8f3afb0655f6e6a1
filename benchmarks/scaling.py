"""Time and peak memory of a study against the length of its recording. Run `make scaling`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from cortiflow.synthetic.ecog import synthetic_ecog
from support.smr import write_smr
from support.studies import CORTIFLOW, make_study

RATE_HZ = 10_000
PIECE_S = 600
# A fresh process, because a parent's own peak would count towards its children's.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)
"""


def main() -> None:
    channels = synthetic_ecog(1, PIECE_S, RATE_HZ)[0].channels[:2]
    pieces = {c.name: (5 * c.segments[0].values()).astype(np.int16) for c in channels}
    for hours in (0.5, 6):
        with tempfile.TemporaryDirectory() as folder:
            study = make_study(Path(folder), [{"id": "rat", "path": "rat.smr", "kind": "ecog"}])
            repeated = {
                name: np.tile(x, round(hours * 3600 / PIECE_S)) for name, x in pieces.items()
            }
            write_smr(study / "rat.smr", repeated, RATE_HZ, 6553.6 / 5)
            started_s = time.perf_counter()
            command = [sys.executable, "-c", PEAK, CORTIFLOW, "run", folder]
            peak_mb = subprocess.run(
                command, check=True, capture_output=True, text=True
            ).stdout.strip()
            print(f"{hours:g} h: {time.perf_counter() - started_s:.0f} s; largest job {peak_mb} MB")


if __name__ == "__main__":
    main()
