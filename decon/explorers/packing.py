"""Scenes as bytes: arrays are quantised, differenced, stored once each and deflated.

A packet, once inflated, is one line of JSON followed by the bytes of its arrays. The reader is
``web/unpack.js``.
"""

import json
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

GAP = 2**30  # the whole number that stands for NaN

Spec = dict[str, Any]
"""A mark, panel or scene as JSON-like data, with `Samples` in place of arrays."""


@dataclass(frozen=True)
class Samples:
    """An array to be drawn, which packing rounds to multiples of ``step``.

    ``depth`` counts the leading axes that the reader moves along: time first, then the agent.
    """

    values: np.ndarray
    depth: int = 0
    step: float = 1.0


def step_for(span: float, levels: int) -> float:
    """Divide a span into at least so many steps; a power of two lets similar spans share arrays."""
    return float(2.0 ** np.floor(np.log2(span / levels)))


def pack(document: Any) -> bytes:
    """Serialise JSON-like data that holds `Samples`.

    A function in the data stands for what it returns, so that scenes need not all exist at once.
    """
    offsets: dict[bytes, int] = {}
    body = bytearray()

    def store(samples: Any) -> Spec:
        if callable(samples):
            return samples()
        whole = np.clip(np.rint(samples.values / samples.step), 1 - GAP, GAP - 1)
        residue, axes = _difference(np.nan_to_num(whole, nan=GAP).astype(np.int64))
        data = _varints(residue.ravel(order="F"))
        if data not in offsets:
            offsets[data] = len(body)
            body.extend(data)
        layout = {"shape": residue.shape, "depth": samples.depth, "step": samples.step}
        return {"offset": offsets[data], "sums": axes, **layout}

    header = json.dumps(document, default=store, separators=(",", ":"), allow_nan=False)
    return zlib.compress(header.encode() + b"\n" + body)


def _difference(whole: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Take differences along whichever axis shortens the numbers most, while that helps."""

    def digits(numbers: np.ndarray) -> float:
        return float(np.log1p(np.abs(numbers).astype(np.float32)).sum())

    axes: list[int] = []
    while len(axes) < 4:
        options = [whole, *(np.diff(whole, axis=axis, prepend=0) for axis in range(whole.ndim))]
        best = int(np.argmin([digits(option) for option in options]))
        if best == 0:
            break
        whole = options[best]
        axes.append(best - 1)
    return whole, axes


def _varints(whole: np.ndarray) -> bytes:
    """Write 0, -1, 1, -2, ... as 0, 1, 2, 3, ..., seven bits a byte; the eighth means "more"."""
    folded = (whole << 1) ^ (whole >> 63)
    longest = int(folded.max(initial=1)).bit_length()
    rest = folded[:, None] >> np.arange(0, longest, 7)
    needed = rest > 0
    needed[:, 0] = True
    return ((rest & 127) | (rest > 127) << 7)[needed].astype(np.uint8).tobytes()
