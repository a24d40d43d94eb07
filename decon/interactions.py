"""How agents push and pull one another.

A kernel f is an odd function of the gap between two agents: the velocity that one gives the other.
On the torus it acts along the shortest line between them, and not at all beyond a distance of π.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j1, roots_legendre

from decon import checks
from decon.checks import Array
from decon.fourier import Basis
from decon.geometry import TURN, wrap

Kernel = Callable[[Array], Any]

TOUCHING = 1e-12  # agents closer than this coincide, and f(0) = 0


class Exponentials:
    """A sum of periodized exponentials, for which sums and modes have fast, exact forms."""

    @property
    def terms(self) -> tuple[tuple[float, float], ...]:
        """The (strength, length) of each exponential."""
        raise NotImplementedError

    def __call__(self, gap: ArrayLike) -> Array:
        """The velocity given to an agent that is ``gap`` ahead of another."""
        short = wrap(gap)
        return np.sign(short) * self.profile(np.abs(short))

    def profile(self, distance: Array) -> Array:
        """The kernel at distances from 0 to π."""
        total = np.zeros_like(distance)
        for strength, length in self.terms:
            decay = np.exp(-distance / length) * np.expm1((2 * distance - TURN) / length)
            total += decay * (strength / np.expm1(-TURN / length))
        return total


@dataclass(frozen=True)
class Repulsion(Exponentials):
    """f(x) = sgn(x) sinh((π - abs(x))/L) / sinh(π/L), the periodized sgn(x) exp(-abs(x)/L).

    Parameters
    ----------
    length
        The range L.

    Examples
    --------
    The push is strongest at close range, and vanishes half a turn away:

    >>> import numpy as np, decon
    >>> decon.Repulsion()([-0.1, 0.0, 0.1, 3.0]).round(2).tolist()
    [-0.88, 0.0, 0.88, 0.01]
    """

    length: float = np.pi / 4

    def __post_init__(self) -> None:
        checks.settle(self, length=checks.number("length", self.length, positive=True))

    @property
    def terms(self) -> tuple[tuple[float, float], ...]:
        return ((1.0, self.length),)


@dataclass(frozen=True)
class Attraction(Repulsion):
    """The negative of :class:`Repulsion`: agents gather.

    Parameters
    ----------
    length
        The range L.
    """

    @property
    def terms(self) -> tuple[tuple[float, float], ...]:
        return ((-1.0, self.length),)


@dataclass(frozen=True, kw_only=True)
class Morse(Exponentials):
    """A repulsion plus an attraction; by default agents form a group but keep their distance.

    Parameters
    ----------
    repulsion_length, attraction_length
        The two ranges.
    attraction
        The strength of the attraction, that of the repulsion being 1.

    Examples
    --------
    >>> import decon
    >>> (decon.Morse()([0.1, 1.0]) > 0).tolist()
    [True, False]
    """

    repulsion_length: float = 0.3
    attraction_length: float = 1.5
    attraction: float = 0.5

    def __post_init__(self) -> None:
        checks.number("repulsion_length", self.repulsion_length, positive=True)
        checks.number("attraction_length", self.attraction_length, positive=True)
        checks.number("attraction", self.attraction)

    @property
    def terms(self) -> tuple[tuple[float, float], ...]:
        return (1.0, self.repulsion_length), (-self.attraction, self.attraction_length)


def check_kernel(kernel: Any) -> None:
    """Refuse anything but None or a finite, odd function."""
    if kernel is None:
        return
    checks.block("kernel", kernel, ["__call__"], "decon.Repulsion()")
    if isinstance(kernel, Exponentials):
        return
    gaps = np.geomspace(1e-4, 3.1, 64)
    ahead, behind = (checks.finite("kernel", checks.call(kernel, g)) for g in (gaps, -gaps))
    if ahead.shape != gaps.shape:
        raise ValueError(f"kernel returned {checks.show(ahead)}; return one value for each gap.")
    worst = np.argmax(np.abs(ahead + behind))
    if abs(ahead[worst] + behind[worst]) > 1e-8 * np.abs(ahead).max():
        raise ValueError(
            f"kernel is not odd: f({gaps[worst]:.3g}) = {ahead[worst]:.3g} but "
            f"f({-gaps[worst]:.3g}) = {behind[worst]:.3g}; write it as np.sign(x) * g(abs(x))."
        )


def _profile(kernel: Kernel, distance: Array) -> Array:
    if isinstance(kernel, Exponentials):
        return kernel.profile(distance)
    return np.asarray(checks.call(kernel, distance.ravel()), dtype=float).reshape(distance.shape)


def pairwise(kernel: Kernel, x: Array, sources: Array) -> Array:
    """Σⱼ f(xᵢ - sourcesⱼ) for each i. All positions are wrapped already."""
    if x.ndim == 1 and isinstance(kernel, Exponentials):
        ordered = np.sort(sources)
        behind = ordered.searchsorted(x - TOUCHING)
        ahead = len(ordered) - ordered.searchsorted(x + TOUCHING)
        first, *rest = (
            strength * _exponential_sum(x / length, ordered / length, behind, ahead, TURN / length)
            for strength, length in kernel.terms
        )
        return sum(rest, first)

    total = np.empty((len(x), x.ndim))
    here, there = x.reshape(len(x), -1).T, np.ascontiguousarray(sources.reshape(len(sources), -1).T)
    rows = max(1, 2**13 // len(sources))  # a few rows at a time stay in the cache
    for start in range(0, len(x), rows):
        gaps = here[:, start : start + rows, None] - there[:, None, :]
        gaps -= TURN * np.rint(gaps / TURN)
        distance = np.sqrt(np.einsum("dij,dij->ij", gaps, gaps))
        felt = (distance > TOUCHING) & (distance < np.pi - TOUCHING)
        distance = np.clip(distance, TOUCHING, np.pi)
        pull = _profile(kernel, distance) * felt / distance
        total[start : start + rows] = np.einsum("dij,ij->id", gaps, pull)
    return total.reshape(x.shape)


def _exponential_sum(x: Array, ordered: Array, behind: Array, ahead: Array, turn: float) -> Array:
    """The repulsion from sorted sources by two running sums; lengths are in units of its range.

    exp(-(x - s)) factors into exp(s) exp(-x), so the sum over the sources behind x is a running
    sum of exp(s). It is kept as a logarithm, which cannot overflow however short the range.
    """
    sums = np.empty((2, len(ordered) + 1))
    sums[:, 0] = -np.inf
    sums[0, 1:] = ordered
    sums[1, 1:] = -ordered[::-1]
    forward, backward = np.logaddexp.accumulate(sums, axis=1)
    direct = np.exp(forward[behind] - x) - np.exp(backward[ahead] + x)
    images = np.exp(forward[-1] - turn - x) - np.exp(backward[-1] - turn + x)
    return direct - images / np.expm1(-turn)


@lru_cache(maxsize=1)
def _quadrature() -> tuple[Array, Array]:
    """Gauss's rule on [0, π], in panels that shrink towards 0 to catch short-range kernels."""
    edges = np.r_[0, np.geomspace(1e-6, np.pi / 512, 16)[:-1], np.linspace(0, np.pi, 513)[1:]]
    nodes, weights = roots_legendre(16)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def response(kernel: Kernel | None, basis: Basis) -> Array:
    """The modes of f, of shape (dimension, size). Times those of ρ, they are the modes of f∗ρ."""
    length_of_k = np.sqrt((basis.k**2).sum(axis=1))
    if kernel is None:
        return np.zeros(basis.k.T.shape, dtype=complex)
    if basis.dimension == 1 and isinstance(kernel, Exponentials):
        return -2j * basis.k.T * sum(s / (length_of_k**2 + span**-2) for s, span in kernel.terms)
    distance, weights = _quadrature()
    wave, measure = (np.sin, 2.0) if basis.dimension == 1 else (j1, TURN * distance)
    weighted = _profile(kernel, distance) * weights * measure
    distinct, index = np.unique(length_of_k, return_inverse=True)
    transform = np.array([wave(k * distance) @ weighted for k in distinct])
    return -1j * basis.k.T * transform[index] / np.maximum(length_of_k, 1)


def steepness(kernel: Kernel | None) -> tuple[float, float]:
    """The largest size and the largest slope of a kernel, away from its jump at 0."""
    if kernel is None:
        return 0.0, 0.0
    distance = np.geomspace(1e-4, np.pi, 100)
    values = _profile(kernel, distance)
    return np.abs(values).max(), np.abs(np.diff(values) / np.diff(distance)).max()
