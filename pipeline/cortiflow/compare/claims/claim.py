"""What a claim is, and how it gets its verdicts."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from cortiflow.compare import published, statistics
from cortiflow.compare.groups import sample_of

About = Literal["rat", "model"]
Result = tuple[str, bool]

BOTH: tuple[About, ...] = ("rat", "model")


class Untestable(Exception):
    """The evidence lacks what the claim needs; the message says what."""


@dataclass(frozen=True)
class Evidence:
    """One source's rows of each table. `recorded` holds the same for all recorded sources."""

    source: str
    basis: str
    size: str
    tables: Mapping[str, pd.DataFrame]
    recorded: Mapping[str, pd.DataFrame]

    def mean(self, table: str, column: str, **where: str) -> float:
        return mean_of(self.tables[table], column, **where)


@dataclass(frozen=True)
class Claim:
    """`test` gives what was measured, in words, and whether that meets `criterion`."""

    claim: str
    about: tuple[About, ...]
    published: str
    criterion: str
    test: Callable[[Evidence], Result]


def mean_of(table: pd.DataFrame, column: str, **where: str) -> float:
    """The mean over animals of the rows that match."""
    for name, value in where.items():
        table = table[table[name] == value]
    rows = table.assign(value=table.reindex(columns=[column])[column].astype(float)).dropna(
        subset="value"
    )
    if rows.empty:
        raise Untestable(f"no {' '.join([*where.values(), column])} value")
    return float(statistics.units(sample_of(rows)).mean())


def ratio(above: float, below: float) -> float:
    return above / below if below else np.inf


def needs(what: str) -> Callable[[Evidence], Result]:
    def test(_: Evidence) -> Result:
        raise Untestable(f"needs {what}")

    return test


def verdicts(
    paper: str, claims: Iterable[Claim], evidence: list[Evidence], settings: Mapping[str, Any]
) -> Iterator[dict[str, str]]:
    """A row per claim and source that it speaks of, or one row if there is no such source."""
    changed = [
        f"{k} = {settings[k]}" for k, v in published.METHODS[paper].items() if settings[k] != v
    ]
    departure = f"; unlike the paper, {', '.join(changed)}" if changed else ""
    for claim in claims:
        row = {"paper": paper, "claim": claim.claim, "published": claim.published}
        row |= {"criterion": claim.criterion, "measured": "", "verdict": "not tested"}
        for about in claim.about:
            sources = [each for each in evidence if (each.basis == "recorded") == (about == "rat")]
            if not sources:
                basis, lack = _NO_SOURCE[about]
                yield row | {"source": "", "basis": basis, "rests_on": lack}
            for each in sources:
                own = row | {"source": each.source, "basis": each.basis}
                try:
                    measured, holds = claim.test(each)
                except Untestable as lacking:
                    yield own | {"rests_on": str(lacking)}
                else:
                    verdict = "reproduced" if holds else "not reproduced"
                    yield own | {
                        "measured": measured,
                        "verdict": verdict,
                        "rests_on": each.size + departure,
                    }


_NO_SOURCE = {
    "rat": ("recorded", "no usable real recording of this kind; synthetic ones test no claim"),
    "model": ("published model", "no run of the model of this kind"),
}
