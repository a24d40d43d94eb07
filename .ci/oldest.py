"""Print the package's dependencies, each pinned to the oldest version that it admits."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    if ">=" not in requirement:
        raise SystemExit(f"pyproject.toml gives {requirement} no lower bound. Add one with >=.")
    print(requirement.replace(">=", "=="))
