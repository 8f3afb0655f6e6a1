"""Every step, and the only settings and columns of the sheet that it is given."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """A step is the function of its name in the module of its name.

    A failure in a `contained` step fails its recording, and the rest of the study goes on.
    """

    settings: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    contained: bool = True


DETECTION = ("threshold", "guard", "min_down_s", "slope_window_s", "curvature_window_s")
_FLUCTUATIONS = ("lead_s", "fluctuation_window_s", "cutoff_hz", "taper")
_SCORES = ("hypnogram", "epoch_s", "hypnogram_offset_s", "own_codes")

# Besides the sheet's own columns: `source` is all that says what to read, `own_codes` is the
# row's stage_codes, and `corrections` are the recording's rows of that file.
STEPS = {
    "simulate": Step(contained=False),
    "stability": Step(("seed",), contained=False),
    "stability_figure": Step(contained=False),
    "dynamics": Step(("seed",), contained=False),
    "sweeps": Step(("seed",), contained=False),
    "fit_target": Step(contained=False),
    "fit": Step(("seed", "transition_window_s", "omega0", "engine"), contained=False),
    "synthesise": Step(contained=False),
    "decimate": Step(("notch_hz", "artefact_factor"), ("source",)),
    "stage": Step(("staging_epoch_s", "stage_codes", "add_is", "fill_unscored"), _SCORES),
    "rem_transitions": Step(("transition_window_s",), ("corrections",)),
    "spectra": Step(("bands",)),
    "coherence": Step(("bands", "omega0", "engine", "seed")),
    "export_fif": Step(),
    "ecog_figure": Step(),
    "up_transitions": Step(
        (*DETECTION, "notch_hz", "lead_s", "min_transitions"),
        ("source", "corrections"),
    ),
    "fluctuations": Step((*_FLUCTUATIONS, "notch_hz", "min_transitions", "seed"), ("source",)),
    "cell_figure": Step(("slope_window_s", "curvature_window_s"), ("source",)),
    "summarise": Step(("exclude_by",), ("id", "kind", "animal", "group", "preset", "basis"), False),
    "tables": Step(("seed", "bands", "omega0", *_FLUCTUATIONS), contained=False),
    "report": Step(contained=False),
    "provenance": Step(contained=False),
    "check": Step(contained=False),
}
