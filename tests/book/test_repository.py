import subprocess

import pytest

from book._tools.pages import BookError
from book._tools.repository import Repository, find


@pytest.fixture
def with_remotes(tmp_path, monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)

    def checkout(**remotes):
        subprocess.run(["git", "init", "--quiet", tmp_path], check=True)
        for name, url in remotes.items():
            subprocess.run(["git", "remote", "add", name, url], cwd=tmp_path, check=True)
        return tmp_path

    return checkout


@pytest.mark.parametrize(
    "url",
    [
        "https://github.com/owner/a.name",
        "https://github.com/owner/a.name.git/",
        "https://user:password@github.com/owner/a.name.git",
        "git@github.com:owner/a.name.git",
        "ssh://git@github.com/owner/a.name",
    ],
)
def test_origin_gives_the_address(with_remotes, url):
    checkout = with_remotes(fork="git@github.com:other/fork", origin=url)
    assert find(checkout).url == "https://github.com/owner/a.name"


@pytest.mark.parametrize("url", ["../owner/name", "https://example.org/github.com/owner/name"])
def test_no_address_is_made_up(with_remotes, url):
    assert find(with_remotes()) is None
    assert find(with_remotes(origin=url)) is None


def test_the_environment_comes_first(with_remotes, monkeypatch):
    checkout = with_remotes(origin="git@github.com:other/fork")
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    assert find(checkout) == Repository("owner/name")
    monkeypatch.setenv("GITHUB_REPOSITORY", 'owner/"name"')
    with pytest.raises(BookError, match="Set it to owner/name"):
        find(checkout)
