"""Write docs/api.md from the public docstrings."""

import inspect
from collections.abc import Iterator
from pathlib import Path

import pandas_randci as rc
import r_bridge

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
INTRODUCTION = """# API reference

Made from the docstrings, whose examples assume `import pandas_randci as rc` and the usual `pd` and
`np`. `data.randci.interval(...)` is `rc.interval(data, ...)`, and likewise for `weights`, `region`,
`test`, `difference`, `lift`, `experiment`, `power`, `compare`, `coverage` and `report`. The
[R functions](r.md) have help pages.
"""
# Users get these from a call, and never build them.
RESULTS = (rc.Region, rc.Regions, rc.RandCIWarning)


def signature(function: object) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [own.replace(annotation=own.empty) for own in parameters if own.name != "self"]
    return str(inspect.Signature(bare))


def members(result: type) -> Iterator[str]:
    for name, member in vars(result).items():
        if not name.startswith("_"):
            call = "" if isinstance(member, property) else signature(member)
            yield f"| `{name}{call}` | {' '.join(inspect.getdoc(member).split())} |"


def entry(prefix: str, name: str, thing: object) -> str:
    call = "" if thing in RESULTS else signature(thing)
    text = f"### `{name}`\n\n`{prefix}.{name}{call}`\n\n```text\n{inspect.getdoc(thing)}\n```\n"
    rows = list(members(thing)) if thing in RESULTS else []
    return text + ("\n".join(["", "| member | |", "|---|---|", *rows, ""]) if rows else "")


def page() -> str:
    parts = [INTRODUCTION]
    for title, prefix, module in [
        ("Intervals, regions and tests", "rc", rc),
        ("Theory", "rc.theory", rc.theory),
        ("Plotting", "rc.plotting", rc.plotting),
        ("R bridge", "r_bridge", r_bridge),
    ]:
        parts.append(f"## {title}\n")
        for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
            if not inspect.ismodule(thing := getattr(module, name)):
                parts.append(entry(prefix, name, thing))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
