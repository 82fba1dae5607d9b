"""Checks the arguments of the Python API against their annotations, so that a wrong one is a `ViperharError`.

It is as lenient as the code behind it: numpy's numbers pass as numbers, any iterable as a list, and one item as a
list of one.
"""

import functools
import inspect
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, Unpack, get_args, get_origin, get_type_hints

import numpy as np

from .errors import ViperharError
from .recording import Recording, Stretch, saturate

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_DESCRIPTIONS = {int: "a whole number", float: "a number", bool: "True or False", str: "text", Path: "a path"}


class _MismatchError(Exception):
    pass


def checked(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Makes a function check its arguments, and report a file that cannot be used as a `ViperharError` too."""
    signature, annotations = inspect.signature(function), get_type_hints(function)

    @functools.wraps(function)
    def checking(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Result:
        call = signature.bind(*args, **kwargs)
        for name, value in call.arguments.items():
            annotation, kind = annotations[name], signature.parameters[name].kind
            if kind is inspect.Parameter.VAR_POSITIONAL:
                call.arguments[name] = tuple(conform(name, item, annotation) for item in value)
            elif get_origin(annotation) is Unpack:
                call.arguments[name] = _conform_keywords(value, get_type_hints(get_args(annotation)[0]))
            else:
                call.arguments[name] = conform(name, value, annotation)
        try:
            return function(*call.args, **call.kwargs)
        except OSError as error:
            raise ViperharError(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from error

    return checking


def conform(name: str, value: object, annotation: Any) -> Any:
    """Returns the value as the plain type that the annotation names."""
    try:
        return _convert(value, annotation)
    except _MismatchError:
        shown = repr(value) if isinstance(value, str | numbers.Number | NoneType) else f"that {type(value).__name__}"
        raise ViperharError(f"{name} must be {_describe(annotation)}, not {shown}") from None


def _conform_keywords(keywords: Mapping[str, object], annotations: Mapping[str, Any]) -> dict[str, object]:
    """A keyword that is None counts as left out."""
    if unknown := [name for name in keywords if name not in annotations]:
        raise ViperharError(f"there is no option {unknown[0]!r}; choose from {', '.join(annotations)}")
    return {name: conform(name, value, annotations[name]) for name, value in keywords.items() if value is not None}


def _convert(value: Any, annotation: Any) -> Any:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        for option in arguments:
            try:
                return _convert(value, option)
            except _MismatchError:
                continue
    elif origin is Literal:
        if isinstance(value, str) and value in arguments:
            return value
    elif origin is Mapping:
        if isinstance(value, Mapping):
            return {_convert(key, arguments[0]): _convert(item, arguments[1]) for key, item in value.items()}
    elif origin is Iterable:
        is_many = isinstance(value, Iterable) and not isinstance(value, str)
        return [_convert(item, arguments[0]) for item in (value if is_many else [value])]
    else:
        return _convert_simple(value, annotation)
    raise _MismatchError


def _convert_simple(value: Any, kind: type) -> Any:
    if kind is int and isinstance(value, numbers.Real) and float(value).is_integer():
        return int(float(value)) if isinstance(value, float) else int(value)  # type: ignore
    if kind is float and isinstance(value, numbers.Real):
        return float(value)
    if kind is bool and isinstance(value, numbers.Integral | np.bool_):
        return bool(value)
    if kind is Path and isinstance(value, os.PathLike):
        return Path(value)
    if not isinstance(value, kind):
        raise _MismatchError
    return _plain_recording(value) if isinstance(value, Recording) else value


def _plain_recording(recording: Recording) -> Recording:
    """A user may have built it from lists and plain tuples."""
    try:
        samples = np.asarray(recording.samples)
        counts = samples if samples.dtype == np.int16 else saturate(samples)
        stretches = tuple(Stretch(int(start), int(stop), str(name)) for start, stop, name in recording.stretches)
        is_valid = counts.ndim == 2 and counts.shape[1] in (3, 6) and (counts is samples or (counts == samples).all())
    except (TypeError, ValueError):
        raise ViperharError(
            f"the stretches of {recording.name} must be (start, stop, activity), of numeric samples"
        ) from None
    if not is_valid:
        raise ViperharError(f"{recording.name} must have rows of 3 or 6 16-bit integers; `from_arrays` takes g and dps")
    return replace(recording, samples=counts, stretches=stretches)


def _describe(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return " or ".join(_describe(option) for option in arguments if option is not NoneType)
    if origin is Literal:
        return " or ".join(map(repr, arguments))
    if origin is Mapping:
        return f"a dict from {_describe(arguments[0])} to {_describe(arguments[1])}"
    if origin is Iterable:
        return f"a list in which each item is {_describe(arguments[0])}"
    return _DESCRIPTIONS.get(annotation) or f"a {annotation.__name__}"
