"""The stability paper's simulations, for one preset of the cortex model."""

from dataclasses import replace

import pandas as pd

from cortiflow.io.tables import write_json, write_table
from cortiflow.models.cortex import dynamics as sheet
from cortiflow.models.cortex import manifold
from cortiflow.models.cortex.parameters import Parameters
from cortiflow.report import stability
from cortiflow.report.style import as_png
from cortiflow.steps.job import Job


def dynamics(job: Job) -> None:
    p = Parameters(**job.settings["values"])
    slow = replace(p, gamma_i_per_s=p.gamma_i_per_s * sheet.GAMMA_I_SHARES[-1])
    found = {}
    for name, parameters, count in (("limit_cycle", p, 1), ("bursting", slow, 3)):
        unstable = sheet.unstable_states(manifold.steady_states(parameters), count)
        if len(unstable):
            found[name] = sheet.oscillation(
                sheet.central(unstable), parameters, job.settings["seed"]
            )
    area, facts = sheet.unstable_area(p), {name: each.facts for name, each in found.items()}
    write_table(job.output("unstable_area.tsv"), area)
    write_table(
        job.output("oscillations.tsv"), pd.DataFrame(facts).T.reset_index(names="oscillation")
    )
    summary = {f"{name}_{key}": value for name, own in facts.items() for key, value in own.items()}
    summary |= {
        "widens_with_slower_inhibition": float(area.unstable_percent.is_monotonic_increasing)
    }
    summary |= {
        "least_unstable_percent": area.unstable_percent.iloc[0],
        "most_unstable_percent": area.unstable_percent.iloc[-1],
    }
    write_json(job.output("dynamics.json"), job.pick("preset", "basis") | summary)
    traces = {name: (each.traces, each.facts) for name, each in found.items()}
    job.output("dynamics.png").write_bytes(
        as_png(stability.dynamics(job.settings["preset"], area, traces))
    )
