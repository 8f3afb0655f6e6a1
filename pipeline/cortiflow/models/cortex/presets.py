"""The presets, and the sweeps and fits that ship with the model. Values override Table 9.1."""

from typing import Any

from cortiflow.models.model import Preset

PRESETS = {
    "published": Preset({}, "published model"),
    # The result of the fit of this name, below. It was not fitted to the slow oscillation's run.
    "calibrated": Preset(
        {
            "duration_s": 120.0,
            "step_s": 1e-4,
            "gamma_e_per_s": 404.8,
            "gamma_i_per_s": 55.91,
            "noise": 3.718,
            "electrode_noise_mv": 0.08735,
            "reference_fraction": 0.9729,
            "delta_v_end_mv": 10.55,
            "lambda1_end": 1.04,
            "adaptation_per_s": 3.029,
        },
        "fit",
        runs=("sleep",),
    ),
    # The stability paper prints no parameters. These are recalled from its authors' other work and
    # are unverified, but for putting the cusp where the paper does.
    "human": Preset(
        {
            "tau_s": 0.040,
            "q_max_e_per_s": 30.0,
            "q_max_i_per_s": 60.0,
            "rho_i_mv_s": -0.00105,
            "subcortical_e_per_s": 750.0,
            "subcortical_i_per_s": 1500.0,
            "gamma_e_per_s": 300.0,
            "gamma_i_per_s": 65.0,
            "axon_decay_per_mm": 0.2,
            "side_mm": 500.0,
        },
        "other preset",
    ),
}

# Past 12 ms, or 3 % more than the printed size, the run ends before it reaches REM.
SWEEPS: dict[str, dict[str, Any]] = {
    "ipsp_decay": {"values": {"gamma_i_per_s": [round(1000 / ms, 3) for ms in range(7, 13)]}},
    "ipsp_size": {"values": {"rho_i_mv_s": [-0.00082, -0.00084, -0.000863, -0.000875, -0.000885]}},
}

FITS: dict[str, dict[str, Any]] = {
    "calibrated": {
        # Half the published run, because a quicker ramp shortens IS, at twice the step, which
        # these slower synapses allow. The bounds come from wider searches on a smaller sheet.
        "values": {"duration_s": 120.0, "step_s": 1e-4},
        "bounds": {
            "gamma_e_per_s": [280, 420],
            "gamma_i_per_s": [48, 64],
            "noise": [2, 6],
            "electrode_noise_mv": [0.04, 0.14],
            "reference_fraction": [0.965, 0.987],
            "delta_v_end_mv": [6, 12],
            "lambda1_end": [0.98, 1.06],
            "adaptation_per_s": [2, 3.6],
        },
        "generations": 26,
        "population": 14,
    }
}
