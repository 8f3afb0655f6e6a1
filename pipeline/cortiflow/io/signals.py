"""Writing recordings. `.h5` is our own lossless form; the others are for other programs."""

from collections.abc import Callable, Sequence
from pathlib import Path

import h5py
import numpy as np

from cortiflow.errors import InputError, quoted
from cortiflow.io.readers.hdf5 import SIGNAL_FORMAT
from cortiflow.recording import Recording
from cortiflow.units import volts_per_unit


def write_recording(path: Path, recording: Recording) -> None:
    check_writable(path)
    _WRITERS[path.suffix.lower()](path, recording)


def check_writable(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path.name}: the name must end in one of {quoted(_WRITERS)}.")


def _write_h5(path: Path, recording: Recording) -> None:
    # Through a Python file, a full disk is an ordinary OSError.
    with path.open("wb+") as stream, h5py.File(stream, "w") as file:
        file.attrs.update({SIGNAL_FORMAT: 1, "origin": recording.origin})
        if recording.started_at:
            file.attrs["started_at"] = recording.started_at.isoformat()
        for number, channel in enumerate(recording.channels):
            group = file.create_group(str(number))
            group.attrs.update(name=channel.name, units=channel.units, rate_hz=channel.rate_hz)
            group["start_s"] = [segment.start_s for segment in channel.segments]
            group["samples"] = [segment.samples for segment in channel.segments]
            values = group.create_dataset("values", (channel.samples,), np.float32)
            written = 0
            for segment in channel.segments:
                for chunk in segment.chunks():
                    values[written : written + len(chunk)] = chunk.astype(np.float32)
                    written += len(chunk)


def _unbroken(recording: Recording) -> list[np.ndarray]:
    """The channels from time 0, with NaN where there is no sample."""
    rate_hz = recording.channels[0].rate_hz
    stop_s = max((stop for c in recording.channels for _, stop in c.spans), default=1.0)
    rows = np.full((len(recording.channels), round(stop_s * rate_hz)), np.nan)
    for row, channel in zip(rows, recording.channels, strict=True):
        for segment in channel.segments:
            first = round(segment.start_s * rate_hz)
            row[first : first + segment.samples] = segment.values()
    return list(rows)


def _write_npz(path: Path, recording: Recording) -> None:
    first = recording.channels[0]
    arrays = dict(zip((c.name for c in recording.channels), _unbroken(recording), strict=True))
    facts = {"rate_hz": first.rate_hz, "units": first.units, "origin": recording.origin}
    with path.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays, **{k: np.array(v) for k, v in facts.items()})


def _write_edf(path: Path, recording: Recording) -> None:
    import edfio

    signals = [
        edfio.EdfSignal(row, channel.rate_hz, label=channel.name, physical_dimension=channel.units)
        for row, channel in zip(_unbroken(recording), recording.channels, strict=True)
    ]
    described = edfio.Recording(equipment_code=f"cortiflow:{recording.origin}")
    edfio.Edf(signals, recording=described).write(path)


def write_fif(
    path: Path, recording: Recording, bouts: Sequence[tuple[float, float, str]] = ()
) -> None:
    """`bouts` become annotations; MNE skips those that start with BAD."""
    import mne

    channels = recording.channels
    info = mne.create_info([c.name for c in channels], channels[0].rate_hz, "ecog", verbose="error")
    info["description"] = f"cortiflow:{recording.origin}"
    gains = np.array([[volts_per_unit(channel.units)] for channel in channels])
    raw = mne.io.RawArray(np.array(_unbroken(recording)) * gains, info, verbose="error")
    if bouts:
        starts_s, stops_s, stages = map(np.array, zip(*bouts, strict=True))
        labels = [f"BAD_{stage}" if stage == "ARTEFACT" else stage for stage in stages]
        raw.set_annotations(mne.Annotations(starts_s, stops_s - starts_s, labels), verbose="error")
    raw.save(path, verbose="error")


_WRITERS: dict[str, Callable[[Path, Recording], None]] = {
    ".h5": _write_h5,
    ".edf": _write_edf,
    ".fif": write_fif,
    ".npz": _write_npz,
}
