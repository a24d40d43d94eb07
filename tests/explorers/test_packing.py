import numpy as np
import pytest

from decon.explorers.packing import Samples, pack
from tests.explorers.reader import read


@pytest.mark.parametrize("seed", range(20))
def test_arrays_come_back_within_half_a_step(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=rng.integers(1, 9, size=rng.integers(1, 5))) * 10 ** rng.uniform(0, 3)
    for axis in rng.integers(values.ndim, size=seed % 4):
        values = values.cumsum(axis)
    values[rng.random(values.shape) < 0.1 * (seed % 2)] = np.nan
    step = 2.0 ** -rng.integers(10)
    np.testing.assert_allclose(read(pack(Samples(values, step=step))), values, 0, step / 2)


def test_empty_and_infinite_arrays_survive():
    empty, wild = read(pack([Samples(np.zeros((0, 2))), Samples(np.array([np.inf, 1, -np.inf]))]))
    assert empty.shape == (0, 2)
    assert wild[0] > 1e9 and wild[1] == 1 and wild[2] < -1e9


def test_equal_arrays_are_stored_once():
    noise = np.random.default_rng(0).normal(size=50_000)  # too long for deflate to see a repeat
    once = len(pack([Samples(noise, step=0.001)]))
    assert len(pack([Samples(noise.copy(), step=0.001) for _ in range(10)])) < 1.01 * once


def test_smooth_motion_takes_under_two_bits_a_number():
    t = np.linspace(0, 1, 100)[:, None]
    values = np.sin(t * np.random.default_rng(0).uniform(1, 5, 200))
    assert 8 * len(pack(Samples(values, step=0.002))) < 2 * values.size
