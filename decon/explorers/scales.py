"""Axes and colour scales. Limits, ticks and logarithms are settled here, for every renderer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from decon.explorers.packing import Samples, Spec, step_for

Limits = tuple[float | None, float | None]
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 6) -> str:
    """Write a number briefly, with a true minus sign."""
    return f"{value + 0.0:.{digits}g}".replace("-", "−")


def pi_multiple(value: float) -> str:
    """Write an angle as a fraction of π where it is one.

    >>> [pi_multiple(angle) for angle in (-np.pi, 0, 3 * np.pi / 4, 1)]
    ['−π', '0', '3π/4', '1']
    """
    ratio = Fraction(value / np.pi).limit_denominator(64)
    if ratio == 0 or abs(ratio * np.pi - value) > 1e-9:
        return number(value)
    top = {1: "", -1: "−"}.get(ratio.numerator, number(ratio.numerator))
    return f"{top}π" + (f"/{ratio.denominator}" if ratio.denominator > 1 else "")


@dataclass(frozen=True)
class Axis:
    """An axis as the author asked for it. A limit that is None follows the data."""

    label: str = ""
    limits: Limits | None = None
    log: bool = False
    pi: bool = False

    def scaled(self, values: ArrayLike) -> np.ndarray:
        """Positions along the axis; on a log axis, whatever is not positive lies below it."""
        values = np.asarray(values, dtype=float)
        with np.errstate(divide="ignore"):
            return np.log10(np.maximum(values, 0)) if self.log else values

    def describe(self, data: Sequence[np.ndarray], margin: float = 0.0) -> Spec:
        """The label, limits and ticks of an axis that holds the data."""
        seen = self.scaled(np.concatenate([[], *(values.ravel() for values in data)]))
        seen = np.clip(seen[np.isfinite(seen)], -1e300, 1e300)
        low, high = (seen.min(), seen.max()) if seen.size else (0.0, 1.0)
        flat = high - low <= 1e-9 * abs(high)
        room = (abs(high) / 10 or 1.0) if flat else margin * (high - low)
        low, high = low - room, high + room

        first, last = self.limits or (None, None)
        given = self.scaled([limit for limit in (first, last) if limit is not None])
        if not np.isfinite(given).all() or (np.diff(given) <= 0).any():
            raise ValueError(
                f"the limits {self.limits} of the axis {self.label!r} must be finite and "
                "increasing, and positive on a log axis"
            )
        if first is not None:
            low, high = given[0], high if high > given[0] else given[0] + 1
        if last is not None:
            low, high = low if low < given[-1] else given[-1] - 1, given[-1]
        slack = 1e-6 * (high - low)
        ticks = [tick for tick in self._ticks(low, high) if low - slack <= tick[0] <= high + slack]
        return {"label": self.label, "limits": [float(low), float(high)], "ticks": ticks}

    def place(self, samples: Samples, axis: Spec, levels: int) -> Samples:
        """Scale samples for an axis that `describe` gave, and set their precision from it."""
        low, high = axis["limits"]
        reach = 100 * (high - low)
        values = np.clip(self.scaled(samples.values), low - reach, high + reach)
        step = max(step_for(high - low, levels), max(-low, high) / 2**29)
        return replace(samples, values=values, step=step)

    def _ticks(self, low: float, high: float) -> list[tuple[float, str]]:
        if self.log and high - low > 2.5:
            powers = MaxNLocator(5, integer=True).tick_values(low, high)
            return [(power, "10" + str(int(power)).translate(_SUPERSCRIPTS)) for power in powers]
        if self.log and high - low > 0.7:
            factors = (1, 2, 5) if high - low < 1.9 else (1, 3)
            decades = np.arange(np.floor(low), high + 1)
            values = np.outer(10**decades, factors).ravel()
        elif self.pi:
            spacing = np.pi * step_for((high - low) / np.pi, 3)
            turns = np.arange(np.floor(low / spacing), high / spacing + 1)
            return [(spacing * turn, pi_multiple(spacing * turn)) for turn in turns]
        else:
            ends = (10**low, 10**high) if self.log else (low, high)
            values = np.array(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(*ends))
        return [(float(self.scaled(value)), number(value, 12)) for value in values]


def colour_scale(
    values: Samples, cmap: str, limits: Limits | None, label: str
) -> tuple[Samples, Spec]:
    """Prepare values to be shown as colours: the samples, and the scale that explains them."""
    axis = Axis(label, limits)
    scale = axis.describe([values.values])
    scale["stops"] = [to_hex(stop) for stop in mpl.colormaps[cmap](np.linspace(0, 1, 17))]
    inside = replace(values, values=np.clip(values.values, *scale["limits"]))
    return axis.place(inside, scale, levels=96), scale
