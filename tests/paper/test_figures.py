"""Each panel draws the numbers of the run that it names."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import decon
from decon.plots import paper


@pytest.fixture(scope="module")
def pair():
    yield [decon.paper.tracking(s, t_end=3) for s in ("centralized", "decentralized")]
    plt.close("all")


def test_configurations(pair):
    panels = paper.curves(paper.configurations(*pair))
    for ring, density, run in zip("ac", "bd", pair, strict=True):
        assert panels[ring]["start"] == pytest.approx(run.positions[0])
        assert panels[ring]["end"] == pytest.approx(run.positions[-1])
        x = panels[density]["position"]
        assert panels[density]["end"] == pytest.approx(decon.kernel_density(run.positions[-1], x))
        assert panels[density]["target"] == pytest.approx(run.target_density(x)[-1])


@pytest.mark.parametrize("draw", [paper.regulation, paper.tracking])
def test_errors(pair, draw):
    panels = paper.curves(draw(*pair))
    assert list(panels) == ["a", "b"]
    assert np.array_equal(panels["a"]["centralized"], pair[0].density_error)
    assert np.array_equal(panels["a"]["decentralized"], pair[1].density_error)
    assert np.array_equal(panels["b"]["mean"], pair[1].estimation_error)


def test_the_inset_shows_the_first_unit_of_time(pair):
    (inset,) = paper.regulation(*pair).axes[1].child_axes
    assert inset.get_xlim() == (0, 1)
    assert np.array_equal(inset.lines[0].get_ydata(), pair[1].estimation_error[:21])


def test_the_band_runs_from_the_best_agent_to_the_worst(pair):
    band = paper.curves(paper.proximity(pair[1]))["b"]
    assert np.array_equal(band["minimum"], pair[1].agent_errors.min(axis=1))
    assert np.array_equal(band["maximum"], pair[1].agent_errors.max(axis=1))


def test_inputs(pair):
    for panel, run in zip(paper.curves(paper.inputs(*pair)).values(), pair, strict=True):
        assert np.array_equal(np.transpose(list(panel.values()))[:, 1:], run.inputs)


def test_neighbours_are_named_with_their_connectivity():
    runs = {k: decon.paper.neighbors(k, t_end=0.5) for k in (10, 49)}
    figure = paper.neighbors(runs)
    legend = [text.get_text().split()[-1] for text in figure.axes[0].get_legend().get_texts()]
    assert legend == ["0.85", "50.00"]  # a complete graph has λ₂ = N
    assert np.array_equal(paper.curves(figure)["b"]["k = 49"], runs[49].estimation_error)


def test_components():
    apart, joined = ({"ε": decon.paper.proximity(radius=r, t_end=0.05)} for r in (0.01, 1))
    panels = paper.curves(paper.components(apart, joined))
    assert (panels["a"]["ε"].tolist(), panels["b"]["ε"].tolist()) == ([50, 50], [1, 1])
