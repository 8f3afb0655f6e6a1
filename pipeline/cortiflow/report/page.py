"""The HTML page. Its pictures are inside it, and it loads nothing."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from cortiflow.compare import wide


def render(
    tables: Mapping[str, pd.DataFrame],
    figures: Mapping[str, list[bytes]],
    recordings: list[dict[str, Any]],
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": _cell, "base64": lambda raw: base64.b64encode(raw).decode()}
    claims = tables["claims"].fillna("")
    is_tested = claims.verdict != "not tested"
    comparisons = tables["comparisons"]
    return environment.get_template("page.html").render(
        tables=tables,
        figures=figures,
        recordings=recordings,
        kinds={row["kind"] for row in recordings},
        origins={row["origin"] for row in recordings},
        coherence=wide.coherence(tables["coherence"]),
        whole=wide.coherence(tables["coherence_whole"]),
        sleep=wide.sleep(tables["sleep"]),
        fluctuations=wide.fluctuations(tables["fluctuations"]),
        comparisons=comparisons[
            comparisons.measure.isin(["significant", "is_duration_s", "percent"])
        ],
        tested=claims[is_tested],
        untested=claims[~is_tested],
        counts=claims.verdict.value_counts().to_dict(),
    )


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else wide.rounded(value)
    return str(value)
