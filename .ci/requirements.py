"""Print the dependencies in pyproject.toml, one to a line. `--lowest` pins each to its bound."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"]:
    if ">=" not in requirement:
        sys.exit(f"{requirement} has no lower bound in pyproject.toml")
    if "--lowest" in sys.argv:
        print(requirement.replace(">=", "=="))
    else:
        print(requirement)
