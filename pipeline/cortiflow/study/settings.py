"""Every setting of `config/config.yaml`, with its default."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from cortiflow.errors import suggestion
from cortiflow.io.stage_names import code_key, stage_named
from cortiflow.io.text import column_of_numbers, keyword
from cortiflow.models.registry import MODELS


def _as_typed(value: Any) -> Any:
    """Numbers with a decimal comma, and words in any case."""
    if isinstance(value, bool):
        raise ValueError(f"{value} is no number")
    if not isinstance(value, str):
        return value
    number = column_of_numbers([value], "")[0]
    return keyword(value) if number is None else number


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


def _threshold(value: Any) -> Any:
    value = _as_typed(value)
    if value != "auto" and not (isinstance(value, int | float) and 0 < value < float("inf")):
        raise ValueError(f'must be "auto" or a positive number, not "{value}"')
    return value


def _stage_codes(value: Any) -> Any:
    if isinstance(value, str):
        pairs = [re.split("[=:]", pair) for pair in re.split("[,;]", value) if pair.strip()]
        if any(len(pair) != 2 for pair in pairs):
            raise ValueError('must look like "1=WAKE, 2=SWS, 3=REM"')
    elif isinstance(value, dict):
        pairs = [[str(code), str(name)] for code, name in value.items()]
    else:
        return value
    codes: dict[str, str] = {}
    for code, name in pairs:
        if not (stage := stage_named(name.strip())):
            raise ValueError(
                f'"{name.strip()}" is no stage. Use WAKE, SWS, IS, REM, ARTEFACT or UNSCORED'
            )
        if codes.setdefault(code_key(code), stage) != stage:
            raise ValueError(f'the code "{code.strip()}" has two meanings')
    return codes


def _band(edges_hz: tuple[float, float]) -> tuple[float, float]:
    if not (edges_hz[0] >= 0.5 and edges_hz[0] * 1.06 <= edges_hz[1] <= 32):
        raise ValueError("a band is [low, high] within 0.5 to 32 Hz, at least 6 % wide")
    return edges_hz


Typed = BeforeValidator(_as_typed)
Number = Annotated[float, Typed, Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Seed = Annotated[int, Typed, Field(ge=0, lt=2**32)]
Threshold = Annotated[float | Literal["auto"], BeforeValidator(_threshold)]
StageCodes = Annotated[dict[str, str], BeforeValidator(_stage_codes)]
Band = Annotated[tuple[Number, Number], AfterValidator(_band)]
Words = Annotated[list[Annotated[str, Typed]], BeforeValidator(_as_list)]
Criterion = Literal["down_level", "steady_levels", "spike_peak", "spike_height", "transitions"]


class Checked(BaseModel):
    """Names in any case; an empty value means the default; an unknown name gets a suggestion."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _in_one_spelling(cls, given: Any) -> Any:
        if given is None or not isinstance(given, dict):
            return {} if given is None else given
        spelt = {keyword(str(name)) or name: value for name, value in given.items()}
        if len(spelt) < len(given):
            raise ValueError("a setting is given twice, in different spellings")
        return {k: v for k, v in spelt.items() if v is not None or k not in cls.model_fields}


class Simulation(Checked):
    presets: Words = Field(
        default=["published"], min_length=1, description="Parameter sets to run."
    )
    seeds: Annotated[list[Seed], BeforeValidator(_as_list)] = Field(
        default=[1, 2, 3], min_length=1, description="One run of each preset per seed."
    )
    runs: Words | None = Field(
        default=None, description="By default, those that match the sheet's kinds."
    )


class Synthetic(Checked):
    kind: Annotated[Literal["ecog", "intracellular"], Typed]
    seed: Seed
    duration_s: Annotated[int, Typed] = Field(ge=30, le=86_400)
    slowing: Annotated[Number, Field(ge=1, le=100)] = Field(
        default=1.0,
        description="How much a cell's noise slows before each transition; 1 is steady.",
    )


class Settings(Checked):
    seed: Seed = 1
    text_encoding: str | None = None

    notch_hz: Annotated[Annotated[float, Field(ge=40, le=70)] | Literal["off"], Typed] = "off"
    artefact_factor: Annotated[Annotated[float, Field(gt=1)] | Literal["off"], Typed] = 6.0

    staging_epoch_s: Annotated[int, Typed] = Field(default=4, ge=1, le=60)
    stage_codes: StageCodes = {}
    add_is: bool = True
    fill_unscored: bool = True
    transition_window_s: Number = Field(default=120.0, ge=20, le=1200)
    bands: dict[str, Band] = Field(default={"delta": (1.0, 4.0), "theta": (5.0, 8.0)}, min_length=1)
    engine: Annotated[Literal["fft", "pywt"], Typed] = "fft"
    omega0: Number = Field(default=8.0, ge=6, le=20)

    threshold: Threshold = 12_500.0
    guard: bool = True
    min_down_s: Positive = Field(default=0.2, le=10)
    slope_window_s: Positive = Field(default=0.005, le=0.1)
    curvature_window_s: Positive = Field(default=0.010, le=0.1)
    exclude_by: Annotated[list[Annotated[Criterion, Typed]], BeforeValidator(_as_list)] = [
        "transitions"
    ]
    min_transitions: Annotated[int, Typed] = Field(default=10, ge=2)
    lead_s: Positive = Field(default=0.25, le=5)
    fluctuation_window_s: Number = Field(default=0.05, ge=0.01)
    cutoff_hz: Positive = 500.0
    taper: Annotated[Literal["rectangular", "hann"], Typed] = "rectangular"

    simulations: dict[Annotated[str, Typed], Simulation] | None = None
    synthetic: dict[Annotated[str, Field(pattern=r"^[\w-]+$")], Synthetic] = {}

    @field_validator("notch_hz", "artefact_factor", mode="before")
    @classmethod
    def _no_is_off(cls, value: Any) -> Any:
        return "off" if str(value).lower() in ("false", "no", "none") else value

    @field_validator("text_encoding")
    @classmethod
    def _is_a_code_page(cls, name: str) -> str:
        try:
            "a".encode(name)
        except LookupError:
            raise ValueError(f'"{name}" is no encoding. Try cp1252, cp1250 or mac_roman') from None
        return codecs.lookup(name).name

    @field_validator("bands", mode="before")
    @classmethod
    def _in_lower_case(cls, bands: Any) -> Any:
        return {str(k).lower(): v for k, v in bands.items()} if isinstance(bands, dict) else bands

    @field_validator("simulations")
    @classmethod
    def _exist(cls, simulations: dict[str, Simulation]) -> dict[str, Simulation]:
        for name, asked in simulations.items():
            if name not in MODELS:
                raise ValueError(f'there is no model "{name}". {suggestion(name, MODELS)}')
            model = MODELS[name]
            for what, words, known in (
                ("preset", asked.presets, model.presets),
                ("run", asked.runs or [], tuple(model.runs)),
            ):
                for word in (word for word in words if word not in known):
                    raise ValueError(f'{name} has no {what} "{word}". {suggestion(word, known)}')
        return simulations

    @model_validator(mode="after")
    def _windows_fit(self) -> Self:
        if self.fluctuation_window_s >= self.lead_s:
            raise ValueError("fluctuation_window_s must be shorter than lead_s")
        if self.cutoff_hz * self.fluctuation_window_s < 2:
            raise ValueError("cutoff_hz must be at least 2 / fluctuation_window_s")
        return self
