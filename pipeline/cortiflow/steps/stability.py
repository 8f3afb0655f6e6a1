"""The steady states of one preset of the cortex model, and their stability."""

import numpy as np
import pandas as pd

from cortiflow.io.tables import write_json, write_table
from cortiflow.models.cortex import dynamics, manifold
from cortiflow.models.cortex.parameters import Parameters
from cortiflow.steps.job import Job

_SPECTRUM_S = 30.0


def stability(job: Job) -> None:
    p = Parameters(**job.settings["values"])
    states = manifold.steady_states(p)
    surface = manifold.surface(p, (states.ve_mv.min(), states.ve_mv.max()))
    curves = manifold.bifurcations(p, surface)
    dispersion = manifold.dispersion(dynamics.examples(states), p)
    single = states[states.states == 1]
    calm = dynamics.central(single[single.growth_per_s <= single.growth_per_s.median()])
    spectrum = dynamics.spectrum_beside_theory(calm, p, _SPECTRUM_S, job.settings["seed"])
    tables = {
        "steady_states": states,
        "bifurcations": curves,
        "dispersion": dispersion,
        "linear_spectrum": spectrum,
    }
    for name, table in tables.items():
        write_table(job.output(f"{name}.tsv"), table)
    np.savez(job.output("manifold.npz"), **vars(surface))
    write_json(
        job.output("stability.json"), job.pick("preset", "basis") | _facts(states, curves, p)
    )


def _facts(states: pd.DataFrame, curves: pd.DataFrame, p: Parameters) -> dict[str, float | None]:
    spread = states.iloc[:: max(len(states) // 300, 1)]
    # Up states sit where the adaptation has pulled λ down.
    up_gain = (p.lambda1_start + p.lambda1_end) / 2 - p.adaptation_aim * (1 - p.adaptation_fade / 2)
    facts = {
        "cusp_delta_v_mv": curves.delta_v_mv[curves.kind == "cusp"].max(),
        "single_unstable_states": len(dynamics.unstable_states(states, 1)),
        "hopf_coefficient": manifold.hopf_coefficient(curves, up_gain, p),
    } | manifold.wave_facts(pd.concat([spread, states[states.growth_per_s > 0].iloc[::10]]), p)
    return {name: None if pd.isna(value) else float(value) for name, value in facts.items()}
