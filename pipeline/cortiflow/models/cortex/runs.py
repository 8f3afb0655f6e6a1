"""The two runs, as recordings (Sleigh et al. 2010, sections 9.2.2 and 9.5.2)."""

from cortiflow import hypnogram
from cortiflow.hypnogram import SWS
from cortiflow.models.cortex.parameters import PRESETS, SLEEP, SLOW_OSCILLATION, STEP_S
from cortiflow.models.cortex.sheet import run_sheet
from cortiflow.models.cortex.truth import state_facts, true_hypnogram, up_states
from cortiflow.models.run import Run
from cortiflow.recording import Channel, Recording

_ECOG_HZ = 80
_STATE_HZ = 400
_VM_HZ = 10_000
_HIGH_PASS_HZ = 0.5


def sleep(preset: str, seed: int) -> Run:
    """Two pseudo-ECoG channels from SWS to REM. As published, they are sampled with no low-pass."""
    from scipy.signal import butter, sosfiltfilt

    p = PRESETS[preset]
    trace = run_sheet(p, SLEEP, seed, every=round(1 / (_STATE_HZ * STEP_S)))
    pseudo_mv = (trace.points_mv - p.reference_fraction * trace.mean_mv)[
        :, :: _STATE_HZ // _ECOG_HZ
    ]
    high_pass = butter(2, _HIGH_PASS_HZ, "highpass", fs=_ECOG_HZ, output="sos")
    channels = tuple(
        Channel.of(f"pECoG{number}", "mV", x, _ECOG_HZ)
        for number, x in enumerate(sosfiltfilt(high_pass, pseudo_mv), start=1)
    )
    stages = true_hypnogram(trace.mean_mv, _STATE_HZ, p)
    return Run(Recording(channels, "simulated"), stages, state_facts(trace, stages, p))


def slow_oscillation(preset: str, seed: int) -> Run:
    """Ve at one point, as an intracellular electrode would see it, while the sheet cycles."""
    p = PRESETS[preset]
    trace = run_sheet(p, SLOW_OSCILLATION, seed, every=round(1 / (_VM_HZ * STEP_S)))
    recording = Recording((Channel.of("Vm", "mV", trace.points_mv[0], _VM_HZ),), "simulated")
    stages = hypnogram.from_bouts([(0.0, SLOW_OSCILLATION.duration_s, SWS)])
    return Run(recording, stages, {"up_states": len(up_states(trace.mean_mv, p))})
