import re
from pathlib import Path

from matplotlib import pyplot as plt

ROOT = Path(__file__).parent.parent
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_example_runs_and_draws_its_picture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", README, re.S)[1], names)
    plt.close("all")
    assert round(names["run"].density_error[-1], 1) == 0.5
    assert plt.imread("regulation.png").shape == plt.imread(ROOT / "book/regulation.png").shape


def test_every_local_link_leads_to_a_file():
    links = re.findall(r"\]\((?!https:)([^)]+)\)", README)
    assert links
    assert [link for link in links if not (ROOT / link).exists()] == []
