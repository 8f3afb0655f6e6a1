"""Sorting a study's results into the evidence that the claims are judged on."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from cortiflow.compare import published
from cortiflow.compare.claims import claim, sleep, slowing, stability
from cortiflow.compare.side_by_side import Tables, is_whole, published_bands

_COLUMNS = [
    "paper",
    "claim",
    "source",
    "basis",
    "published",
    "measured",
    "verdict",
    "criterion",
    "rests_on",
]


def claims_table(
    recordings: pd.DataFrame,
    ecog: Tables,
    cells: Tables,
    models: Tables,
    settings: Mapping[str, Any],
) -> pd.DataFrame:
    """`models` holds `analyses`, a row per preset, and `sweeps`."""
    usable, bands = recordings[recordings.status == "ok"], settings["bands"]
    sleepers, impaled = (usable[usable.kind == kind] for kind in ("ecog", "intracellular"))
    around = {
        name: table[~is_whole(table) & table.band.isin(published_bands(bands))]
        for name, table in ecog.items()
        if "band" in table
    }
    powers, keys = around["band_powers"], ["id", "transition", "channel"]
    reference = powers[(powers.stage == "SWS") & (powers.band == "delta")][[*keys, "power_uv2"]]
    powers = powers.merge(reference, on=keys, suffixes=("", "_sws"))
    around["band_powers"] = powers.assign(
        power_over_sws_delta=powers.power_uv2 / powers.power_uv2_sws
    )
    ecog = ecog | around | {"runs": sleepers}
    cells = cells | {"slowing": cells["slowing"].query("status == 'ok'")}
    rows = [
        *claim.verdicts(
            published.SLEIGH, sleep.CLAIMS, list(_evidence(sleepers, ecog, models)), settings
        ),
        *claim.verdicts(
            published.WILSON, slowing.CLAIMS, list(_evidence(impaled, cells, models)), settings
        ),
        *claim.verdicts(published.WAIKATO, stability.CLAIMS, _human(models["analyses"]), settings),
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _evidence(usable: pd.DataFrame, found: Tables, models: Tables) -> Iterator[claim.Evidence]:
    """Real recordings and the study's own model runs. Synthetic recordings test no claim."""
    recorded = {name: table[table.origin == "recorded"] for name, table in found.items()}
    for source, own in usable[(usable.origin == "recorded") | usable.preset.notna()].groupby(
        "source", sort=False
    ):
        rows = {name: table[table.id.isin(own.id)] for name, table in found.items()}
        rows |= {name: table[table.preset == own.preset.iloc[0]] for name, table in models.items()}
        is_real = own.origin.iloc[0] == "recorded"

        counted = rows.get("rem_transitions", own)
        transitions = len(counted) if "rem_transitions" in rows else own.transitions.sum()
        unit = "animals" if is_real else "seeds"
        size = f"transitions: {transitions:g}; {unit}: {counted.animal.nunique()}"
        yield claim.Evidence(
            source, "recorded" if is_real else own.basis.iloc[0], size, rows, recorded
        )


def _human(analyses: pd.DataFrame) -> list[claim.Evidence]:
    """The stability paper is about the human cortex, so only that preset speaks for it."""
    own = {"analyses": analyses[analyses.preset == "human"]}
    size = "parameters recalled from the authors' other work, and unverified"
    source = "cortex model, human preset (simulated)"
    return [claim.Evidence(source, "other preset", size, own, {})] * len(own["analyses"])
