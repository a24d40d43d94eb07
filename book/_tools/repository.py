"""Where the book's source is published, if anywhere."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from book._tools.pages import ROOT, BookError

_NAME = r"(?P<name>[\w-]+/[\w.-]+?)(?:\.git)?/?"
_GITHUB = r"(?:(?:https?|ssh|git)://)?(?:[^@/]+@)?github\.com[:/]"


@dataclass(frozen=True)
class Repository:
    """A repository on GitHub, named ``owner/name``."""

    name: str

    @property
    def url(self) -> str:
        """Its page on GitHub."""
        return f"https://github.com/{self.name}"

    def binder(self, path: str) -> str:
        """Give the link that opens a file in JupyterLab on Binder, from the default branch."""
        return f"https://mybinder.org/v2/gh/{self.name}/HEAD?urlpath={quote(f'lab/tree/{path}')}"


def find(checkout: Path = ROOT) -> Repository | None:
    """Take the address from ``GITHUB_REPOSITORY``, or else from a GitHub remote, origin first."""
    if given := os.environ.get("GITHUB_REPOSITORY"):
        if match := re.fullmatch(f"(?:{_GITHUB})?{_NAME}", given):
            return Repository(match["name"])
        raise BookError(f"GITHUB_REPOSITORY is {given!r}. Set it to owner/name, or unset it.")
    if not (checkout / ".git").exists():
        return None
    try:
        listing = subprocess.run(["git", "remote", "-v"], cwd=checkout, capture_output=True).stdout
    except FileNotFoundError:
        return None
    remotes = re.findall(r"(?m)^(\S+)\t(\S+)", listing.decode(errors="replace"))
    for _, url in sorted(remotes, key=lambda remote: remote[0] != "origin"):
        if match := re.fullmatch(_GITHUB + _NAME, url):
            return Repository(match["name"])
    return None
