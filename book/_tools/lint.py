"""Ruff, for the code cells of a page."""

import subprocess
import sys

import nbformat

from book._tools.pages import ROOT, Page, code_cells

# The site shows 88 columns without scrolling. An exercise defines its function three times.
_SETTINGS = ["--config", "line-length=88", "--config", "lint.extend-ignore=['F811']"]


def complaints(page: Page) -> str:
    """Give what ruff finds wrong with a page's code or its layout; nothing if all is well."""
    results = [_ruff(page, "check", "--output-format=concise"), _ruff(page, "format", "--diff")]
    return "".join(result.stdout + result.stderr for result in results if result.returncode)


def reformat(page: Page) -> None:
    """Lay out a page's code cells as ruff would, in place."""
    result = _ruff(page, "format")
    if result.returncode:
        return
    formatted = code_cells(nbformat.reads(result.stdout, as_version=4))
    text, position = page.path.read_text(encoding="utf-8"), 0
    for old, new in zip(code_cells(page.read()), formatted, strict=True):
        start = text.index(old.source, text.index("{code-cell}", position))
        text = text[:start] + new.source + text[start + len(old.source) :]
        position = start + len(new.source)
    page.path.write_text(text, encoding="utf-8", newline="\n")


def _ruff(page: Page, *arguments: str) -> subprocess.CompletedProcess[str]:
    notebook = nbformat.v4.new_notebook(cells=code_cells(page.read()))
    name = f"--stdin-filename={page.name}.ipynb"
    return subprocess.run(
        [sys.executable, "-m", "ruff", *arguments, *_SETTINGS, name],
        input=nbformat.writes(notebook),
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
    )
