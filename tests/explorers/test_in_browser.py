import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

from decon.explorers import (
    Agents,
    Band,
    Bars,
    Choice,
    Heatmap,
    HLine,
    Line,
    Plot,
    Points,
    Ring,
    Scene,
    Slider,
    VLine,
    assets,
    explore,
)
from decon.explorers.packing import Samples, pack
from tests.explorers.driver import EXPLORER, Driver
from tests.explorers.reader import packet_in
from tests.explorers.runs import ring_run, swarm_explorer

MAGENTA = "#ff00ff"

# The centre of the magenta pixels, as shares of the canvas's width and height.
FIND_MAGENTA = """canvas => {
    const {width, height} = canvas;
    const {data} = canvas.getContext('2d').getImageData(0, 0, width, height);
    let [x, y, n] = [0, 0, 0];
    for (let i = 0; i < data.length / 4; i++) {
        if (data[4 * i] > 240 && data[4 * i + 1] < 20 && data[4 * i + 2] > 240) {
            x += i % width + 0.5; y += Math.floor(i / width) + 0.5; n++;
        }
    }
    return n ? [x / n / width, y / n / height] : null;
}"""


@pytest.fixture(scope="module")
def swarm():
    return swarm_explorer().html()


@pytest.fixture
def visit(browser, tmp_path):
    """Open HTML from disk, with no network, and fail on any script error or request."""
    contexts, problems = [], []

    def visit(html, **options):
        path = tmp_path / "page.html"
        path.write_text(f'<!doctype html><meta name="viewport" content="width=device-width">{html}')
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", problems.append)
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or problems.append(r))
        page.goto(path.as_uri())
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not problems


def drivers(page):
    return [Driver(root) for root in page.locator(EXPLORER).all()]


def run_script(page, body, packet):
    """Evaluate an expression on ``stored``, the packet as the page's own script reads it."""
    source = assets.script("baked")
    return page.evaluate(
        f"async bytes => {{ {source}; const stored = await unpack(new Uint8Array(bytes)); "
        f"return {body}; }}",
        list(packet),
    )


def test_the_script_decodes_what_python_packed(visit):
    rng = np.random.default_rng(0)
    arrays = [rng.normal(size=(6, 5, 4)) * 1000 for _ in range(4)]
    arrays = [arrays[0], arrays[1].cumsum(0).cumsum(0), arrays[2].cumsum(1).cumsum(2), arrays[3]]
    arrays[3][1, 2] = np.nan
    packet = pack([Samples(values, step=0.25) for values in arrays])
    decoded = run_script(visit(""), "stored.map(array => [...array.read().data])", packet)
    for got, values in zip(decoded, arrays, strict=True):
        np.testing.assert_allclose(got, values.ravel(order="F"), rtol=0, atol=0.125)


def test_the_curves_drawn_are_those_of_a_fresh_simulation(visit, swarm):
    scenes = run_script(
        visit(""),
        """stored.scenes.map(({panels: [ring, plot]}) => {
            const now = {frame: 7, agent: 11};
            return {
                curves: plot.marks.filter(mark => mark.modes)
                    .map(mark => [...series(sample(mark.modes.read(), now))[1]]),
                positions: [...sample(ring.marks.at(-1).x.read(), now, true)],
                top: plot.y.limits[1],
            };
        })""",
        packet_in(swarm),
    )
    x = np.linspace(-np.pi, np.pi, 181)
    for scene, setting in zip(scenes, itertools.product([0.5, 1, 2], [False, True]), strict=True):
        run = ring_run(*setting)
        estimate = [run.estimates(x, 7)[11]] if run.estimator else []
        fresh = [run.density(x)[7], *estimate, run.target_density(x)[7]]
        np.testing.assert_allclose(scene["curves"], fresh, rtol=0, atol=scene["top"] / 150)
        np.testing.assert_allclose(scene["positions"], run.positions[7], atol=2 * np.pi / 4096)


def test_every_control_of_the_swarm_view_changes_the_picture(visit, swarm):
    (driver,) = drivers(visit(swarm))
    assert driver.parameters() == {"gain": 3, "decentralized": 2}
    assert driver.offers(".dx-agent") and driver.offers(".dx-play")
    driver.check_every_control()
    driver.set("decentralized", 0)
    assert not driver.offers(".dx-agent")


def test_the_driver_notices_a_control_that_changes_only_the_note(visit):
    def scene(idle):
        return Scene(Plot(Line([0, 1], [0, 1])), note=str(idle))

    (driver,) = drivers(visit(explore(scene, idle=Slider([1, 2]), alt="x").html()))
    with pytest.raises(AssertionError, match="'idle' does not change"):
        driver.check_every_control()


def test_each_kind_of_mark_is_drawn_where_its_data_say(visit):
    look = {"colour": MAGENTA}
    square = {"xlim": (-4, 4), "ylim": (-4, 4)}

    def scene(x, y):
        marks = [
            Points(x, y, **look),
            Line([x - 1, x + 1], [y, y], width=4, **look),
            Band([x - 1, x + 1], [y - 1] * 2, [y + 1] * 2, opacity=1, **look),
            Bars([x - 0.5, x + 0.5], [2 * y] * 2, **look),
            HLine(y, width=4, dashed=False, **look),
            VLine(x, width=4, dashed=False, **look),
        ]
        cell = np.full((3, 3), np.nan)
        cell[y + 1, x + 1] = 1
        grid = {"x": [-1, 0, 1], "y": [-1, 0, 1], "cmap": "cool", "clim": (0, 1)}
        return Scene(
            *(Plot(mark, **square) for mark in marks),
            Heatmap(cell, **grid, **square),
            Heatmap([[0]], Agents([[x, y]], **look), **square),
        )

    page = visit(explore(scene, x=Slider([-1, 1]), y=Slider([-1, 1]), alt="x").html())
    (driver,) = drivers(page)
    places = []
    for name in ("x", "y", "x"):
        places.append([canvas.evaluate(FIND_MAGENTA) for canvas in page.locator("canvas").all()])
        driver.set(name, 1)
    right, up = np.diff(places, axis=0)
    for moves, axis, still in ((right, 0, 4), (-up, 1, 5)):
        expected = np.zeros((8, 2))
        expected[:, axis] = np.repeat(moves[[0, 6], axis], [6, 2])
        expected[still] = 0
        assert moves[[0, 6], axis].min() > 0.1
        np.testing.assert_allclose(moves, expected, atol=0.005)


def test_an_agent_glides_the_short_way_across_the_seam(visit):
    scene = Scene(Ring(Agents([[2.0], [-2.0]], colour=MAGENTA)), time=[0, 1], at=0)
    page = visit(explore(lambda: scene, alt="x").html())
    (driver,) = drivers(page)
    assert page.locator("canvas").evaluate(FIND_MAGENTA)[1] < 0.25
    driver.seek(0.5)
    x, y = page.locator("canvas").evaluate(FIND_MAGENTA)
    assert x < 0.45 and y == pytest.approx(0.5, abs=0.005)


def test_the_keyboard_reaches_and_works_every_control(visit, swarm):
    page = visit(swarm)
    (driver,) = drivers(page)
    for role, name, key in [
        ("slider", "gain Kp", "ArrowRight"),
        ("radio", "on", None),
        ("button", "Play", None),
        ("slider", "time t", "PageDown"),
        ("slider", "agent", "ArrowLeft"),
    ]:
        page.keyboard.press("Tab")
        expect(page.get_by_role(role, name=name, exact=True)).to_be_focused()
        if key:
            before = driver.picture()
            page.keyboard.press(key)
            assert driver.picture() != before
    page.get_by_role("radio", name="on").press("ArrowLeft")
    assert driver.get("decentralized") == 0
    page.get_by_role("button", name="Play").press("Space")
    expect(page.locator(".dx-time")).to_have_value("400")
    expect(page.get_by_role("button", name="Play")).to_be_visible()


def test_on_a_phone_it_fits_is_sharp_and_answers_taps(visit, swarm):
    phone = {"viewport": {"width": 340, "height": 700}, "device_scale_factor": 3}
    page = visit(swarm, has_touch=True, is_mobile=True, **phone)
    (driver,) = drivers(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    ring, _, errors = page.locator("canvas").all()
    assert ring.evaluate("canvas => canvas.width / canvas.clientWidth") == 3

    box = ring.bounding_box()
    ring.tap(position={"x": box["width"] / 2, "y": box["height"] / 4})
    expected = np.abs(ring_run().positions[-1] - np.pi / 2).argmin()
    assert page.locator(".dx-agent").get_attribute("aria-valuetext") == str(expected)
    errors.tap()
    assert 0.6 < driver.time() < 1.1


def test_two_explorers_on_a_page_are_independent(visit, swarm):
    first, second = drivers(visit(swarm + swarm))
    before = second.picture()
    assert first.picture() == before
    first.set("decentralized", 0)
    first.seek(0.2)
    assert first.picture() != before
    assert (second.picture(), second.get("decentralized"), second.time()) == (before, 1, 2)


def test_a_refused_setting_says_why_and_the_picture_returns(visit):
    def scene(k):
        if k == 2:
            raise ValueError("k=2 is too many")
        return Plot(Line([0, 1], [0, k]))

    (driver,) = drivers(visit(explore(scene, k=Slider([1, 2]), alt="x").html()))
    before = driver.picture()
    driver.set("k", 1)
    assert driver.alert() == "k=2 is too many" and driver.root.locator("canvas").count() == 0
    driver.set("k", 0)
    assert driver.picture() == before


def test_an_authors_text_stays_text(visit):
    text = 'σ < 1 & "$x_$" </script><b>bold</b>'

    def scene(option):
        return Scene(Plot(Line([0, 1], [0, 1], label=text), title=text, xlabel=text), note=text)

    page = visit(
        explore(scene, option=Choice([text, "b"], label=text), alt=text, caption=text).html()
    )
    drivers(page)
    assert page.locator("b").count() == 0
    for selector in (".dx-title", ".dx-legend", ".dx-note", "figcaption", ".dx-choice > span"):
        assert page.locator(selector).inner_text() == text
    assert page.locator("img").get_attribute("alt") == text
    expect(page.get_by_role("radio", name=text)).to_be_checked()


def test_the_static_figure_shows_in_print_and_without_javascript(visit, swarm):
    page = visit(swarm)
    drivers(page)
    assert not page.locator("img").is_visible()
    page.emulate_media(media="print")
    assert page.locator("img").is_visible() and not page.locator(".dx-viewer").is_visible()
    assert visit(swarm, java_script_enabled=False).get_by_alt_text("A swarm.").is_visible()


@pytest.mark.parametrize(
    "switch",
    ["documentElement.dataset.theme = 'dark'", "body.dataset.jpThemeLight = 'false'"],
    ids=["site", "lab"],
)
def test_black_lines_turn_pale_in_the_dark_theme(visit, switch):
    plot = Plot(Band([0, 1], [0, 0], [1, 1], colour="black", opacity=1))
    page = visit(explore(lambda: plot, alt="x").html())
    (driver,) = drivers(page)
    middle = "c => c.getContext('2d').getImageData(c.width / 2, c.height / 2, 1, 1).data[0]"
    assert page.locator("canvas").evaluate(middle) == 0
    page.evaluate(f"document.{switch}")
    driver.settle()
    assert page.locator("canvas").evaluate(middle) > 200


def test_autoplay_rests_off_screen_and_under_reduced_motion(visit):
    scene = Scene(Ring(Agents([[0], [1]])), time=[0, 100])
    html = explore(lambda: scene, alt="x", autoplay=True).html() + '<p style="height: 300vh">'
    page = visit(html)
    (driver,) = drivers(page)
    page.wait_for_function("document.querySelector('.dx-time').value > 4")
    page.evaluate("scrollTo(0, 1e4)")
    driver.settle()
    driver.settle()
    resting = driver.time()
    page.wait_for_timeout(300)
    assert driver.time() == resting < 100

    (still,) = drivers(visit(html, reduced_motion="reduce"))
    assert still.time() == 100 and still.root.get_by_role("button", name="Play").is_visible()
