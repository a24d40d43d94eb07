import networkx as nx
import numpy as np
import pytest

from decon.explorers import (
    Agents,
    Band,
    Bars,
    Density,
    Heatmap,
    HLine,
    Line,
    Lines,
    Plot,
    Points,
    Ring,
    Scene,
)
from decon.explorers.packing import pack
from tests.explorers.reader import read

T = np.linspace(0, 2, 5)


def stored(panel, **options):
    return read(pack(Scene(panel, **options).describe()))["panels"][0]


def test_a_log_axis_keeps_small_values_to_relative_precision():
    y = np.logspace(0, -9, 5)
    panel = stored(Plot(Line(T, y), ylog=True))
    np.testing.assert_allclose(10 ** panel["marks"][0]["y"], y, rtol=0.01)
    assert [-6, "10⁻⁶"] in panel["y"]["ticks"]


def test_values_that_no_axis_can_hold_fall_outside_it_and_leave_the_rest_exact():
    panel = stored(Plot(Line(T, [0, -1, np.inf, np.nan, 0.5]), ylog=True, ylim=(0.1, 1)))
    zero, negative, infinite, gap, half = panel["marks"][0]["y"]
    assert zero < -1 and negative < -1 and infinite > 0 and np.isnan(gap)
    assert half == pytest.approx(np.log10(0.5), abs=1e-3)


@pytest.mark.parametrize("y", [[0] * 5, [3] * 5, [np.nan] * 5, 1e9 + T, 1e-12 * T, -1e200 * T])
@pytest.mark.parametrize("log", [False, True])
def test_any_data_get_an_axis_with_ticks(y, log):
    axis = stored(Plot(Line(T, y), ylog=log))["y"]
    assert axis["limits"][0] < axis["limits"][1]
    assert len({text for _, text in axis["ticks"]}) == len(axis["ticks"]) >= 2


def test_a_limit_left_open_follows_the_data():
    low, high = stored(Plot(Band(T, T + 1, T + 5), ylim=(0, None)))["y"]["limits"]
    assert low == 0 and 7 <= high < 7.5


def test_pi_ticks():
    ticks = stored(Plot(Density([1, 0.2]), xpi=True))["x"]["ticks"]
    assert [text for _, text in ticks] == ["−π", "−π/2", "0", "π/2", "π"]


def test_bars_fit_whole_and_stand_on_zero():
    panel = stored(Plot(Bars([1, 2, 3], [5, 6, 7])))
    assert panel["x"]["limits"] == [0.5, 3.5] and panel["y"]["limits"][0] <= 0


def test_thinning_keeps_both_ends_and_each_frame_with_its_time():
    time = np.linspace(0, 10, 1001)
    scene = read(pack(Scene(Plot(HLine(time**2)), time=time, frames=30).describe()))
    kept = np.array(scene["time"])
    assert len(kept) == 30 and kept[0] == 0 and kept[-1] == 10 and np.diff(kept).min() > 0
    np.testing.assert_allclose(scene["panels"][0]["marks"][0]["y"][:, 0], kept**2, atol=0.11)


def test_wrapped_lines_break_between_columns_and_at_the_seam():
    y = stored(Plot(Lines([0, 1, 2], [[3, 0], [-3, 1], [-2, 2]], wrap=True)))["marks"][0]["y"]
    np.testing.assert_array_equal(y, [3, np.nan, -3, -2, np.nan, 0, 1, 2])


def test_links_come_from_a_graph_or_change_with_time():
    (fixed,) = stored(Ring(Agents([0, 1, 2], links=nx.Graph([(2, 0), (0, 1)]).edges)))["marks"]
    assert fixed["links"].tolist() == [[0, 1], [0, 2]] and "present" not in fixed

    lists = [[(1, 0)], [], [(0, 1), (1, 2)]]
    (moving,) = stored(Ring(Agents([0, 1, 2], links=lambda s: lists[s])), time=[0, 1, 2])["marks"]
    assert moving["links"].tolist() == [[0, 1], [1, 2]]
    assert moving["present"].tolist() == [[1, 0], [0, 0], [1, 1]]


def test_uneven_heatmap_cells_lie_at_their_coordinates():
    x = np.array([1, 2, 5, 10])
    (image,) = stored(Heatmap([x, -x], x=x, y=[0, 1]))["marks"]
    columns = np.interp(x, image["edges"]["x"], [0, image["values"].shape[1]]).astype(int)
    np.testing.assert_allclose(image["values"][:, columns], [x, -x], atol=20 / 190)


@pytest.mark.parametrize(
    ("panel", "message"),
    [
        (Plot(Line([0, 1], [0, 1, 2])), "equally long"),
        (Plot(Points([0, 1], np.zeros((7, 2)))), r"shape \(7, 2\).*5 samples"),
        (Plot(Lines(T, T)), "a row of y for each x"),
        (Plot(Line(T, T), ylim=(1, 0)), "increasing"),
        (Plot(Line(T, T), ylim=(0, 1), ylog=True), "positive on a log axis"),
        (Plot(Density([1]), ylog=True), "linear axis"),
        (Plot(Line(T, T), xlog=True, cursor=True), "linear horizontal axis"),
        (Ring(Agents([0, 1], links=[(0, 2)])), "from 0 to 1"),
        (Ring(Agents([0, 1], values=[1, 2, 3])), "each of 2 agents"),
        (Heatmap(np.eye(2), Agents(np.eye(3))), "pairs"),
        (Heatmap(np.eye(2), x=[0, 1, 2]), "2 increasing coordinates"),
    ],
)
def test_a_malformed_panel_is_refused_with_the_reason(panel, message):
    with pytest.raises(ValueError, match=message):
        Scene(panel, time=T).describe()


def test_things_in_the_wrong_place_are_refused():
    with pytest.raises(TypeError, match="holds marks"):
        Plot(T, T)
    with pytest.raises(TypeError, match="cannot hold HLine"):
        Ring(HLine(1))
    with pytest.raises(TypeError, match="panels"):
        Scene(Line(T, T))
