"""Find a cell's down-to-up transitions, and hold it against the paper's criteria."""

import math
from dataclasses import asdict

from cortiflow.analysis import cleaning, quality
from cortiflow.analysis.cell import review
from cortiflow.analysis.cell.inclusion import inclusion_criteria
from cortiflow.analysis.cell.states import find_states
from cortiflow.analysis.cell.up_transitions import Detection, find_up_transitions
from cortiflow.dsp.mains import measure_hum
from cortiflow.io.selection import Source, open_source
from cortiflow.io.tables import table_of, write_json, write_table
from cortiflow.steps.catalogue import DETECTION
from cortiflow.steps.job import Job
from cortiflow.steps.signal_facts import write_signal_facts


def up_transitions(job: Job) -> None:
    selection = open_source(Source(**job.settings["source"]))
    (recorded,), notch_hz = selection.recording.channels, job.settings["notch_hz"]
    faults = quality.recording_faults(recorded)
    sound = cleaning.without_faults(recorded, faults)
    hum = measure_hum(sound)
    notes = cleaning.fault_notes(recorded.name, faults) + cleaning.hum_notes(
        recorded, hum, notch_hz
    )
    write_signal_facts(job, selection, [faults], [hum], notes)

    vm_mv = cleaning.without_hum(sound, notch_hz)
    states = find_states(vm_mv)
    detection = find_up_transitions(vm_mv, states, **job.pick(*DETECTION))
    events, added_s, unmatched_s = review.corrected(detection.events, job.settings["corrections"])
    events = review.measurable(events, vm_mv, job.settings["lead_s"])
    rows = [
        {
            "onset": e.onset_s,
            "accepted": not e.reason,
            "reason": e.reason,
            "added": e.onset_s in added_s,
        }
        for e in events
    ]
    write_table(job.output("up_transitions.tsv"), table_of(rows, "onset accepted reason added"))
    accepted = sum(not event.reason for event in events)
    criteria = inclusion_criteria(vm_mv, states, accepted, job.settings["min_transitions"])
    write_table(
        job.output("inclusion.tsv"),
        table_of(map(asdict, criteria), "criterion value units required met"),
    )
    rises = [asdict(rise) for rise in states.rises]
    write_table(
        job.output("states.tsv"), table_of(rises, "down_since_s leaves_s arrives_s up_until_s")
    )

    notes = [f"The corrections remove an event at {t:g} s, where none is." for t in unmatched_s]
    threshold = detection.threshold_mv_per_s2
    facts = {
        "threshold_mv_per_s2": None if math.isnan(threshold) else threshold,
        "is_published_rule": job.settings["threshold"] != "auto" and job.settings["guard"],
        "notes": notes + _threshold_notes(detection),
    }
    write_json(job.output("detection.json"), facts)


def _threshold_notes(detection: Detection) -> list[str]:
    found = sum(not event.reason for event in detection.events)
    if detection.state_changes < 5 or 2 * found >= detection.state_changes:
        return []
    return [
        f"The threshold of {detection.threshold_mv_per_s2:g} mV/s² finds {found} of the cell's "
        f"{detection.state_changes} changes from down to up. Try threshold: auto."
    ]
