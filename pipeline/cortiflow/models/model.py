"""What the workflow needs to know of a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

Values = Mapping[str, float]


@dataclass(frozen=True)
class Preset:
    """`basis` is what a claim judged on it rests on. By default it does only `runs`."""

    values: Values
    basis: Literal["published model", "other preset", "fit"]
    runs: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Model:
    """`parameters` is a dataclass that raises ValueError on values that it cannot run.

    `runs` gives the kind of recording that each run writes; the first is the default. `sweeps`
    and `fits` are in the form that they take in a config.
    """

    parameters: Callable[..., Any]
    presets: Mapping[str, Preset]
    default_presets: tuple[str, ...]
    runs: Mapping[str, str]
    sweeps: Mapping[str, Mapping[str, Any]]
    fits: Mapping[str, Mapping[str, Any]]
