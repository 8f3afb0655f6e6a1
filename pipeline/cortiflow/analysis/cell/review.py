"""What happens to detected events before they are measured: corrections, and a last check."""

from collections.abc import Sequence
from dataclasses import replace

from cortiflow.analysis.cell.up_transitions import Event, segment_at
from cortiflow.recording import Channel

_SAME_EVENT_S = 0.05


def corrected(
    events: list[Event], corrections: Sequence[tuple[str, float]]
) -> tuple[list[Event], list[float], list[float]]:
    """Apply ("add" or "remove", time). Also give the onsets added, and removals that met nothing.

    An addition moves any candidate within 50 ms to its own time.
    """
    result, added_s, unmatched_s = list(events), [], []
    for action, time_s in sorted(corrections, reverse=True):
        near = [event for event in result if abs(event.onset_s - time_s) <= _SAME_EVENT_S]
        result = [event for event in result if event not in near]
        if action == "add":
            result.append(Event(time_s))
            added_s.append(time_s)
        else:
            result += [replace(event, reason="struck out in the corrections") for event in near]
            unmatched_s += [] if near else [time_s]
    return sorted(result, key=lambda event: event.onset_s), added_s, unmatched_s


def measurable(events: list[Event], vm_mv: Channel, lead_s: float) -> list[Event]:
    """Reject events that lack `lead_s` of unbroken signal before them."""

    def has_lead(event: Event) -> bool:
        segment = segment_at(vm_mv, event.onset_s)
        return segment.start_s + lead_s <= event.onset_s < segment.stop_s - 0.5 / segment.rate_hz

    return [
        event
        if event.reason or has_lead(event)
        else replace(event, reason="too near a gap or an end")
        for event in events
    ]
