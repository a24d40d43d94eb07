"""Argument checks whose messages name the argument, the value and the remedy."""

import numbers
import reprlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

MAX_BYTES = 4e9
EXTREME = 1e30
MAX_STEPS = 10_000_000


def show(value: object) -> str:
    """A short form of any value, for a message."""
    if isinstance(value, np.ndarray) and value.size > 6:
        return f"an array of shape {value.shape}"
    return reprlib.repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def number(name: str, value: Any, *, positive: bool = False) -> float:
    """Return value as a float if it is finite and at least zero (or above it, if positive)."""
    wanted = "a finite number " + ("above 0" if positive else "of at least 0")
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={show(value)} is not a number; give {wanted}.")
    given: Any = value
    if not 0 <= given < np.inf or (positive and given == 0):
        raise ValueError(f"{name}={show(value)} is out of range; give {wanted}.")
    if given > EXTREME or (positive and given < 1 / EXTREME):
        raise ValueError(
            f"{name}={show(value)} is too extreme to compute with; "
            f"keep it between {1 / EXTREME:g} and {EXTREME:g}."
        )
    return float(given)


def count(name: str, value: Any, *, least: int = 1) -> int:
    """Return value as an int if it is a whole number of at least ``least``."""
    remedy = f"give a whole number of at least {least}."
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={show(value)} is not a number; {remedy}")
    if not float(value).is_integer() or float(value) < least:
        raise ValueError(f"{name}={show(value)} is out of range; {remedy}")
    return int(float(value))


def option(name: str, value: object, valid: Sequence[object]) -> None:
    """Refuse a value that is not among the valid ones."""
    if isinstance(value, np.ndarray) or value not in valid:
        listed = ", ".join(map(repr, valid))
        raise ValueError(f"{name}={show(value)} is not an option; choose one of {listed}.")


def finite(name: str, values: Any, *, signed: bool = True) -> Array:
    """Return a new float array of the values, all finite (and none negative, unless signed)."""
    try:
        given = np.asarray(values)
        result = given.astype(float) if given.dtype.kind in "biufO" else None
    except (TypeError, ValueError):
        result = None
    if result is None:
        raise TypeError(
            f"{name}={show(values)} is not an array of real numbers; "
            "give numbers, in rows of equal length."
        )
    bad = ~np.isfinite(result) if signed else ~np.isfinite(result) | (result < 0)
    if bad.any():
        first = int(np.argmax(bad))
        fault, remedy = "", "give finite numbers only"
        if np.isfinite(result.flat[first]):
            fault, remedy = "the negative value ", "clip it at 0 or add a constant"
        raise ValueError(f"{name} holds {fault}{result.flat[first]:g} at entry {first}; {remedy}.")
    return result


def block(name: str, value: object, members: Sequence[str], example: str) -> None:
    """Refuse an object that lacks the members of its role in the loop."""
    if isinstance(value, type):
        raise TypeError(f"{name}={value.__name__} is a class; call it, as in {example}.")
    missing = [member for member in members if not hasattr(value, member)]
    if missing:
        raise TypeError(
            f"{name}={show(value)} lacks {', '.join(missing)}; give one such as {example}."
        )


def generator(rng: Any) -> np.random.Generator:
    """Return the random generator that a seed, a generator or None stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise TypeError(
            f"rng={show(rng)} is no seed; give a whole number of at least 0 or a numpy Generator."
        ) from None


def memory(request: str, size: float, remedy: str) -> None:
    """Refuse a request for more than MAX_BYTES, before anything is allocated."""
    if size > MAX_BYTES:
        raise ValueError(
            f"{request} needs about {size / 1e9:.3g} GB, "
            f"past the limit of {MAX_BYTES / 1e9:g} GB; {remedy}."
        )


def call(function: Callable[..., Any], x: Array, *rest: float) -> Any:
    """Call a user's function on an array, even if it was written for one point at a time."""
    try:
        return function(x, *rest)
    except (TypeError, ValueError):
        return [function(point, *rest) for point in x]


def settle(instance: object, **values: object) -> None:
    """Store checked values on a frozen dataclass."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)
