"""Drives an explorer in a browser, as a reader would. Works on the site and in JupyterLab."""

EXPLORER = ".decon-explorer"

# A refused setting shows a message in place of the canvases, so the message counts as picture.
_PICTURE = """root => [...root.querySelectorAll('canvas')].map(canvas => canvas.toDataURL())
    .concat(root.querySelector('.dx-alert').textContent)"""


class Driver:
    """One explorer, from the Playwright locator of its root element."""

    def __init__(self, root):
        self.root = root
        root.and_(root.page.locator("[data-shown]")).wait_for()
        root.scroll_into_view_if_needed()
        self.settle()

    def settle(self):
        """Wait until the browser has painted."""
        self.root.evaluate(
            "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def picture(self):
        """A fingerprint of what is drawn. Readouts, legends and the note are no part of it."""
        self.settle()
        return hash(tuple(self.root.evaluate(_PICTURE)))

    def alert(self):
        return self.root.locator(".dx-alert").inner_text()

    def time(self):
        return float(self.root.locator(".dx-time").get_attribute("aria-valuetext"))

    def parameters(self):
        """The name of each stored parameter, and how many values it has."""
        return self.root.evaluate(
            """root => Object.fromEntries([...root.querySelectorAll('.dx-controls input')].map(
                input => [input.name, 1 + Number(input.type === 'range' ? input.max : input.value)]
            ))"""
        )

    def get(self, name):
        """The index of a stored parameter's present value."""
        selector = f'.dx-controls [name="{name}"]:is([type=range], :checked)'
        return int(self.root.locator(selector).input_value())

    def set(self, name, index):
        inputs = self.root.locator(f'.dx-controls [name="{name}"]')
        if inputs.first.get_attribute("type") == "radio":
            inputs.nth(index).check()
        else:
            inputs.fill(str(index))

    def seek(self, share):
        """Pause at a share of the way through the scene's time."""
        scrubber = self.root.locator(".dx-time")
        scrubber.fill(str(round(share * int(scrubber.get_attribute("max")))))

    def offers(self, selector):
        """Whether ``.dx-play``, ``.dx-time`` or ``.dx-agent`` can be used in this scene."""
        control = self.root.locator(selector)
        return control.is_visible() and control.is_enabled()

    def check_every_control(self):
        """Assert that each control changes the picture and that Play advances it."""
        if self.offers(".dx-time"):
            self.seek(0.5)
        for name, count in self.parameters().items():
            opening, before = self.get(name), self.picture()
            self.set(name, 0 if opening >= count / 2 else count - 1)
            assert self.picture() != before, f"the control {name!r} does not change the picture"
            self.set(name, opening)
        if self.offers(".dx-agent"):
            before, chooser = self.picture(), self.root.locator(".dx-agent")
            chooser.press("End" if chooser.input_value() == "0" else "Home")
            assert self.picture() != before, "choosing an agent does not change the picture"
        if self.offers(".dx-play"):
            self.seek(0)
            before = self.picture()
            self.root.get_by_role("button", name="Play").click()
            self.root.page.wait_for_function(
                "scrubber => scrubber.value >= 0.03 * scrubber.max",
                arg=self.root.locator(".dx-time").element_handle(),
            )
            self.root.get_by_role("button", name="Pause").click()
            assert self.picture() != before, "Play does not change the picture"
