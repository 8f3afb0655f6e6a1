"""The study's tables."""

from collections.abc import Iterator

import pandas as pd

from cortiflow.compare import groups, published, wide
from cortiflow.compare.claims import claim, sleep, slowing
from cortiflow.compare.pooling import MEASURES, pooled_curves
from cortiflow.io.markup import latex, markdown
from cortiflow.io.tables import read_table, table_of, write_table
from cortiflow.steps.gathered import Gathered
from cortiflow.steps.job import Job

Tables = dict[str, pd.DataFrame]

_CURVE = " ".join(f"{name} {name}_se" for name in MEASURES)
_AGREEMENT = (
    "compared_s accuracy kappa rem_onsets rem_onsets_found rem_onsets_extra "
    "median_onset_error_s largest_onset_error_s"
)
_ECOG_TABLES = {
    "coherence": "transition stage band raw significant",
    "band_powers": "transition stage channel band power_uv2",
    "rem_transitions": "is_duration",
    "signatures": "is_peak_hz early_is_peak_hz late_is_peak_hz rem_peak_hz delta_step_share",
    "sleep": "stage percent time_s bouts mean_bout_s latency_s",
    "spectra": "transition stage channel frequency_hz density_uv2_per_hz duration_s",
    "agreement": _AGREEMENT,
}
_CELL_TABLES = {
    "fluctuations": f"time {_CURVE}",
    "controls": f"control time {_CURVE}",
    "lead_spectra": "time frequency_hz power_mv2 power_mv2_se excess_mv2",
    "up_transitions": "reason added",
}


def tables(job: Job) -> None:
    study = Gathered(job.inputs)
    ecog = {name: study.table("ecog", name, columns) for name, columns in _ECOG_TABLES.items()}
    cells = {
        name: study.table("intracellular", name, columns) for name, columns in _CELL_TABLES.items()
    }
    cells["slowing"] = _slowing(study)
    made = {"recordings": _recordings(study), "claims": _claims(job, study, ecog, cells)}
    made |= _ecog_tables(job, ecog) | _cell_tables(cells)
    for name, table in made.items():
        write_table(job.output(f"{name}.tsv"), table)
    for name in ("coherence", "fluctuations", "sleep"):
        shown = getattr(wide, name)(read_table(job.output(f"{name}.tsv")))
        job.output(f"{name}.md").write_text(markdown(shown.cells, shown.caption), encoding="utf-8")
        job.output(f"{name}.tex").write_text(latex(shown.cells, shown.caption), encoding="utf-8")


def _recordings(study: Gathered) -> pd.DataFrame:
    columns = ["id", "status", "reason", "kind", "origin", "source", "animal", "left_out_s"]
    return study.recordings[columns].assign(notes=study.recordings.notes.map(" ".join))


def _slowing(study: Gathered) -> pd.DataFrame:
    """Excluded cells are listed too, with their status."""
    recordings = study.recordings
    cells = recordings[(recordings.kind == "intracellular") & (recordings.status != "failed")]
    rows = [
        cell | read_table(cell["folder"] / "slowing.tsv").iloc[0].to_dict()
        for cell in cells.to_dict("records")
    ]
    return table_of(rows, "id verdict p_value time_scale_ratio events source origin status")


def _published_bands(job: Job) -> list[str]:
    """A band is comparable with the chapter's only if it has the chapter's edges."""
    return [
        name
        for name, edges in job.settings["bands"].items()
        if published.BANDS_HZ.get(name) == edges
    ]


def _is_whole(table: pd.DataFrame) -> pd.Series:
    return table.transition.astype(str) == "all"


def _ecog_tables(job: Job, ecog: Tables) -> Tables:
    seed, keys = job.settings["seed"], ["stage", "band", "measure"]
    labels = ["source", "origin", "animal", "stage"]
    coherence = ecog["coherence"].melt(
        [*labels, "band", "transition"], ["significant", "raw"], "measure"
    )
    around = coherence[~_is_whole(coherence) & (coherence.stage != "WAKE")]
    quoted = published.coherence()
    quoted = quoted[quoted.band.isin(_published_bands(job))]

    measures = ecog["sleep"].melt(labels, _ECOG_TABLES["sleep"].split()[1:], "measure")
    durations = ecog["rem_transitions"].rename(columns={"is_duration": "value"})
    durations = durations.assign(stage="IS", measure="is_duration_s")
    # A model's run is one transition, not a day's sleep.
    measures = measures[measures.origin != "simulated"]
    observed = _stacked(around, measures.assign(band=""), durations.assign(band=""))
    return {
        "coherence": _stacked(groups.summarised(around, keys, seed, "transition", 1), quoted),
        "coherence_whole": groups.summarised(
            coherence[_is_whole(coherence)], keys, seed, "recording", 1
        ),
        "sleep": _stacked(
            groups.summarised(measures, ["stage", "measure"], seed, "recording"),
            groups.summarised(durations, ["stage", "measure"], seed, "transition"),
        ),
        "spectra": groups.summarised(
            _relative_spectra(ecog["spectra"]),
            ["stage", "frequency_hz", "measure"],
            seed,
            "channel",
        ),
        "comparisons": groups.compared(observed, quoted, seed),
        "agreement": ecog["agreement"][["id", "origin", *_AGREEMENT.split()]],
    }


def _relative_spectra(spectra: pd.DataFrame) -> pd.DataFrame:
    """As a share of the channel's mean power, because gain differs between electrodes."""
    whole = spectra[_is_whole(spectra)]
    channel = [whole.id, whole.channel]
    energy = (whole.density_uv2_per_hz * whole.duration_s).groupby(channel).transform("sum")
    bins = whole.frequency_hz.nunique()
    seconds = whole.duration_s.groupby(channel).transform("sum") / max(bins, 1)
    return whole.assign(
        value=100 * whole.density_uv2_per_hz * seconds / energy, measure="percent_per_hz"
    )


def _cell_tables(cells: Tables) -> Tables:
    spectra = cells["lead_spectra"]
    # A rate that does not divide the window moves the bins by a fraction of a hertz.
    step_hz = spectra.groupby("id").frequency_hz.transform("min")
    bins = (spectra.frequency_hz / step_hz).astype(float).round()
    spectra = spectra.assign(
        frequency_hz=bins * step_hz.median(), excess_mv2_se=spectra.power_mv2_se
    )
    return {
        "fluctuations": _stacked(
            pooled_curves(cells["fluctuations"], ["time"]), published.fluctuations()
        ),
        "controls": pooled_curves(cells["controls"], ["control", "time"]),
        "lead_spectra": pooled_curves(
            spectra, ["time", "frequency_hz"], ("power_mv2", "excess_mv2")
        ),
        "slowing": cells["slowing"],
    }


def _stacked(*parts: pd.DataFrame) -> pd.DataFrame:
    columns = list(dict.fromkeys(name for part in parts for name in part.columns))
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True).reindex(
        columns=columns
    )


def _claims(job: Job, study: Gathered, ecog: Tables, cells: Tables) -> pd.DataFrame:
    around = {
        name: table[~_is_whole(table) & table.band.isin(_published_bands(job))]
        for name, table in ecog.items()
        if "band" in table
    }
    powers, keys = around["band_powers"], ["id", "transition", "channel"]
    reference = powers[(powers.stage == "SWS") & (powers.band == "delta")][[*keys, "power_uv2"]]
    powers = powers.merge(reference, on=keys, suffixes=("", "_sws"))
    around["band_powers"] = powers.assign(
        power_over_sws_delta=powers.power_uv2 / powers.power_uv2_sws
    )
    ecog = ecog | around | {"runs": study.usable("ecog")}
    cells = cells | {"slowing": cells["slowing"].query("status == 'ok'")}
    rows = [
        *claim.verdicts(
            published.SLEIGH, sleep.CLAIMS, list(_evidence(study, "ecog", ecog)), job.settings
        ),
        *claim.verdicts(
            published.WILSON,
            slowing.CLAIMS,
            list(_evidence(study, "intracellular", cells)),
            job.settings,
        ),
    ]
    return table_of(rows, "paper claim source basis published measured verdict criterion rests_on")


def _evidence(study: Gathered, kind: str, found: Tables) -> Iterator[claim.Evidence]:
    """Real recordings and the study's own model runs. Synthetic recordings test no claim."""
    recorded = {name: table[table.origin == "recorded"] for name, table in found.items()}
    usable = study.usable(kind)
    for source, own in usable[(usable.origin == "recorded") | usable.preset.notna()].groupby(
        "source", sort=False
    ):
        rows = {name: table[table.id.isin(own.id)] for name, table in found.items()}
        is_real = own.origin.iloc[0] == "recorded"
        model = "published model" if own.preset.iloc[0] == "published" else "other preset"
        counted = rows["rem_transitions"] if kind == "ecog" else own
        transitions = len(counted) if kind == "ecog" else own.transitions.sum()
        size = f"transitions: {transitions:g}; {'animals' if is_real else 'seeds'}: {counted.animal.nunique()}"
        yield claim.Evidence(source, "recorded" if is_real else model, size, rows, recorded)
