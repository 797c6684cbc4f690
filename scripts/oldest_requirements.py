"""Print the tests' requirements, with each lower bound in pyproject.toml made exact."""

import re
import tomllib
from pathlib import Path

# Linters and stubs are pinned with ~=, and need newer libraries than the package does.
_NOT_FOR_TESTS = re.compile(r"pandas-randci|.*~=")

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["dask"] + extras["plot"] + extras["dev"]:
    if not _NOT_FOR_TESTS.match(requirement):
        print(requirement.split(",<")[0].replace(">=", "=="))
print("duckdb<2")  # It takes other paths through our code than version 2.
