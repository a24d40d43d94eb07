from pathlib import Path

import pytest

from book._tools.markdown import Translator
from book._tools.pages import BookError, Page
from book._tools.references import Target, bibliography

PAGE = Page(Path("ring.md"), 3)
TARGETS = {
    "ring": Target(PAGE, "chapter", "3", "The ring"),
    "eq-a": Target(PAGE, "equation", "3.2"),
    "thm-a": Target(PAGE, "lemma", "3.1"),
}


def translate(source):
    return Translator(TARGETS, bibliography()).translate(source).removesuffix("\n\n<!-- -->")


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("{numref}`ring`, {ref}`ring`, {ref}`there <ring>`", "Chapter 3, The ring, there"),
        ("{eq}`eq-a` and {prf:ref}`thm-a`", "(3.2) and Lemma 3.1"),
        ("{cite:t}`dilorenzo2025`", "Di Lorenzo et al. (2025)"),
        ("{cite:p}`dilorenzo2025`", "(Di Lorenzo et al., 2025)"),
        ("(ring)=\n# The ring", "# The ring"),
        ("$$\nx\n$$ (eq-a)", r"$$ x \tag{3.2} $$"),
        ("$$\nx\n$$\n(where x is small)", "$$ x $$\n(where x is small)"),
        ("`` {ref}`quoted` `` and `{x}`", "`` {ref}`quoted` `` and `{x}`"),
        ("```python\na = '$'\nb = '$'\n```", "```python\na = '$'\nb = '$'\n```"),
        (
            "```{prf:lemma} Decay\n:label: thm-a\n\n$a\n+ b$\n\n$$\nc\n$$\n```",
            "> **Lemma 3.1: Decay**\n>\n> $a + b$\n>\n> $$ c $$",
        ),
        (
            "````{note}\n```python\nx\n```\n````",
            "> **Note**\n>\n> ```python\n> x\n> ```",
        ),
        (
            ":::{admonition} Is a < b?\n:class: dropdown\nYes.\n:::",
            "<details>\n<summary><b>Is a &lt; b?</b></summary>\n\nYes.\n\n</details>",
        ),
    ],
)
def test_translation(myst, plain):
    assert translate(myst) == plain


@pytest.mark.parametrize(
    "myst", ["{ref}`unknown`", "{cite:t}`unknown`", "{unknown}`x`", "```{unknown}\n```"]
)
def test_what_a_notebook_cannot_show_is_refused_by_name(myst):
    with pytest.raises(BookError, match="unknown"):
        translate(myst)
