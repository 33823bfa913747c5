"""Declare a solver's parameters once, for its checks, the command line and the Solve page."""

import math
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields
from numbers import Real
from typing import Any, ClassVar, TypeVar

import numpy as np

from clsc_core.tables.problems import InputError

_Value = TypeVar("_Value")
Presets = Mapping[str, Mapping[str, Any]]
_YES_OR_NO = {"yes": True, "true": True, "on": True, "1": True, "no": False, "false": False, "off": False, "0": False}


def number(default: _Value, meaning: str, least: float, most: float) -> _Value:
    return field(default=default, metadata={"meaning": meaning, "range": (least, most)})


def switch(default: bool, meaning: str) -> bool:
    return field(default=default, metadata={"meaning": meaning})


def choice(default: str, meaning: str, choices: Callable[[], list[str]]) -> str:
    return field(default=default, metadata={"meaning": meaning, "choices": choices})


def allowed(parameter: Field) -> str:
    """The values that it takes, in words."""
    if "choices" in parameter.metadata:
        return f"one of {', '.join(parameter.metadata['choices']())}"
    if "range" not in parameter.metadata:
        return "yes or no"
    least, most = (
        f"{each:,.0f}" if each >= 1 else np.format_float_positional(each, trim="-")
        for each in parameter.metadata["range"]
    )
    kind = "whole number" if isinstance(parameter.default, int) else "number"
    return f"a {kind} from {least} to {most}"


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0")


def checked(parameter: Field, given: Any) -> Any:
    """Text is read as the command line gives it."""
    value = given.strip().lower() if isinstance(given, str) else given
    if "range" in parameter.metadata:
        least, most = parameter.metadata["range"]
        try:
            value = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else math.nan
        except (ValueError, OverflowError):
            value = math.nan
        if least <= value <= most and not (isinstance(parameter.default, int) and value % 1):
            return int(value) if isinstance(parameter.default, int) else value
    elif "choices" in parameter.metadata:
        if value in parameter.metadata["choices"]():
            return value
    elif (word := str(value).lower()) in _YES_OR_NO:
        return _YES_OR_NO[word]
    raise InputError(f'The parameter {parameter.name} must be {allowed(parameter)}, not "{given}".')


@dataclass(frozen=True)
class CheckedParameters:
    # Named sets of values, such as a paper's own.
    PRESETS: ClassVar[Presets] = {}

    def __post_init__(self) -> None:
        for parameter in fields(self):
            object.__setattr__(self, parameter.name, checked(parameter, getattr(self, parameter.name)))
