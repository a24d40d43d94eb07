"""The loop as one would first write it: a grid, a dense Laplacian, pairwise sums, Euler steps.

It shares no code with the package. The tests compare against it and the benchmark races it.
"""

from types import SimpleNamespace

import numpy as np
from scipy.special import i0

POINTS = 256
GRID = -np.pi + 2 * np.pi * np.arange(POINTS) / POINTS
DX = 2 * np.pi / POINTS
WAVENUMBERS = np.arange(POINTS // 2 + 1)


def wrap(angle):
    return (angle + np.pi) % (2 * np.pi) - np.pi


def von_mises(x, kappa):
    return np.exp(kappa * np.cos(x)) / (2 * np.pi * i0(kappa))


def bimodal(x, t):
    return von_mises(x + np.pi / 2, 2) + von_mises(x - np.pi / 2, 2)


def repulsion(gap, length):
    return np.sign(gap) * np.sinh((np.pi - np.abs(gap)) / length) / np.sinh(np.pi / length)


def distances(x):
    return np.abs(wrap(x[:, None] - x)) + np.diag(np.full(len(x), np.inf))


def nearest(x, k):
    gaps = distances(x)
    picks = gaps <= np.sort(gaps, axis=1)[:, [k - 1]] + 1e-9
    return (picks | picks.T).astype(float)


def filtered(values, response):
    return np.fft.irfft(np.fft.rfft(values) * response, POINTS)


def derivative(values):
    return filtered(values, 1j * WAVENUMBERS)


def antiderivative(values):
    return filtered(values, np.r_[0, 1 / (1j * WAVENUMBERS[1:])])


def at_agents(fields, x):
    """Row i of fields, interpolated linearly at agent i."""
    cell, part = np.divmod((x + np.pi) / DX, 1)
    left, rows = cell.astype(int) % POINTS, np.arange(len(x))
    fields = np.broadcast_to(fields, (len(x), POINTS))
    return (1 - part) * fields[rows, left] + part * fields[rows, (left + 1) % POINTS]


def norm(values):
    return np.sqrt(np.sum(values**2, axis=-1) * DX)


def simulate(
    x,
    target=bimodal,
    adjacency=None,
    *,
    moving=True,
    t_end=10.0,
    dt=0.001,
    length=np.pi / 4,
    coupling=None,
    gain=1.0,
    bandwidth=0.7,
    offset="zero-mean",
    drift="reference",
    floor=0.1,
    alpha=1.0,
    sigma_p=5.0,
    sigma_i=5.0,
    start="zero",
    integral="printed",
):
    """Run the loop. adjacency is a matrix, a function of the positions, or None (centralized)."""
    x, n = np.array(x, dtype=float), len(x)
    coupling = 1 / n if coupling is None else coupling
    response = coupling * -2j * WAVENUMBERS / (WAVENUMBERS**2 + length**-2)

    def desired(t):
        values = target(GRID, t)
        return n * values / (values.sum() * DX)

    def transport(density):
        return derivative(density * filtered(density, response))

    def bumps(x):
        return n * von_mises(GRID - x[:, None], bandwidth**-2)

    estimates = {"zero": 0, "own": bumps(x), "uniform": n / (2 * np.pi)}[start] + 0 * bumps(x)
    memory = np.zeros_like(estimates)
    samples, stride = [], max(1, round(0.05 / dt))
    steps = round(t_end / dt)
    for step in range(steps + 1):
        t, own = step * dt, bumps(x)
        density = own.mean(axis=0)
        seen = density if adjacency is None else estimates
        if moving or step == 0:
            goal = desired(t)
            lead = -transport(goal) if drift == "reference" else (desired(t + 1e-6) - goal) / 1e-6

        q = gain * (goal - seen) + transport(seen) + lead
        total = antiderivative(q)
        if offset != "zero-mean":
            total = total - total[..., :1] + (q[..., :1] if offset == "printed" else 0)
        total = at_agents(total, x)
        if offset != "zero-mean":  # the ramp is not periodic, so it is not interpolated
            total += q.mean(axis=-1) * (x + np.pi)
        u = -total / np.maximum(at_agents(seen, x), floor * n / (2 * np.pi))

        if step % stride == 0 or step == steps:
            samples.append((t, x, u, norm(goal - density), norm(density - seen)))
        if adjacency is not None:
            if callable(adjacency) or step == 0:
                links = adjacency(x) if callable(adjacency) else adjacency
                laplacian = np.diag(links.sum(axis=1)) - links
            spread = laplacian @ estimates
            stored = laplacian @ memory if integral == "printed" else memory
            memory = memory + dt * (estimates if integral == "printed" else spread)
            estimates = estimates - dt * (
                alpha * (estimates - own) + sigma_p * spread + sigma_i * stored
            )
        x = wrap(x + dt * (coupling * repulsion(wrap(x[:, None] - x), length).sum(axis=1) + u))

    time, positions, inputs, errors, misses = map(np.array, zip(*samples, strict=True))
    return SimpleNamespace(
        time=time,
        positions=positions,
        inputs=inputs,
        error_norm=errors,
        density_error=errors / errors.max(),
        estimation_error=None if adjacency is None else (misses / misses.max(axis=0)).mean(axis=1),
    )
