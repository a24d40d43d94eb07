"""A browser tab that notes whatever a reader's would get wrong."""

from contextlib import contextmanager

MATHS_ERRORS = """() => [...document.querySelectorAll('mjx-merror, mjx-mtext[style*="red"]')]
    .map(node => node.dataset.mjxError || node.closest('mjx-container').textContent)"""

# Dollar signs left in the text mean mathematics that was not recognised as such.
RAW_MARKUP = r"""selector => [...document.querySelectorAll(selector)].flatMap(node => {
    const copy = node.cloneNode(true);
    copy.querySelectorAll('pre, code, script, style, mjx-container').forEach(n => n.remove());
    return copy.textContent.match(/.{0,30}(\$|```|:::|\{[a-z:]+\}|\\[a-z]{2,}).{0,30}/g) ?? [];
})"""


@contextmanager
def tab(browser, allowed, **options):
    """Yield a new tab and the list of its faults. It can reach only addresses under `allowed`."""
    context = browser.new_context(**options)
    context.set_default_timeout(60_000)
    page, faults = context.new_page(), []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith((allowed, "blob:", "data:")), refuse)
    page.on("pageerror", lambda error: faults.append(f"JavaScript error: {error}"))
    try:
        yield page, faults
    finally:
        context.close()
