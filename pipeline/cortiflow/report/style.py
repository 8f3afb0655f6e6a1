"""What all figures share."""

import io
import textwrap
import warnings

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
STAGE_COLOURS = {
    "WAKE": "#E69F00",
    "SWS": "#0072B2",
    "IS": "#009E73",
    "REM": "#D55E00",
    "ARTEFACT": "#000000",
    "UNSCORED": "#BBBBBB",
}
GREY = "#777777"
CURVE_LABELS = {"vm_mv": "Mean Vm (mV)", "power_mv2": "Power (mV²)", "centroid_hz": "Centroid (Hz)"}
LEAD_LABEL = "Time from the transition (s)"

matplotlib.rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "axes.formatter.use_mathtext": True,
        "legend.frameon": False,
        "legend.fontsize": 8,
    }
)


def new_figure(height_in: float) -> Figure:
    return Figure(figsize=(10, height_in), layout="constrained")


def literal(text: str, width: int = 200) -> str:
    """A user's text, which Matplotlib must read neither as mathematics nor as a hidden label."""
    return (
        textwrap.fill(text, width).replace("$", r"\$").replace("_", "\u200b_", text.startswith("_"))
    )


def colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def curve(axes: Axes, table: pd.DataFrame, measure: str, color: str, **style: str) -> None:
    """A measure against time, in a band of one standard error."""
    time_s, mean, error = (
        table[name].to_numpy(float) for name in ("time", measure, f"{measure}_se")
    )
    axes.plot(time_s, mean, color=color, **style)  # type: ignore[arg-type]
    axes.fill_between(time_s, mean - error, mean + error, color=color, alpha=0.18, linewidth=0)


def as_png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()
