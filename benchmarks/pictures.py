"""Remake the pictures in docs/images/."""

import contextlib
import doctest
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from statsmodels import datasets

import pandas_randci as rc
from benchmarks.datasets import doctor_visits

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "docs" / "images"
SEED = 1


def pictures() -> Iterator[tuple[str, Axes]]:
    # A person fills up to five rows, one for each year, and intervals need independent rows.
    visits = doctor_visits().iloc[::5]
    unwell = visits[visits["health"].isin(["fair", "poor"])]

    methods = ["moderated", "calibrated", "t"]
    table = unwell.randci.compare("visits", by="plan", methods=methods)
    ax = rc.plotting.forest(table)
    ax.set_xlabel("Mean doctor visits a year, people in fair or poor health")
    ax.set_ylabel("Insurance plan")
    ax.figure.set_size_inches(7.4, 4.8)
    credit = "Data: RAND Health Insurance Experiment (public domain), every fifth row"
    ax.figure.supxlabel(credit, x=0.99, ha="right", fontsize="x-small", color="0.4")
    yield "forest", ax

    flights = pd.read_csv(ROOT / "examples" / "data" / "flights.csv.gz", parse_dates=["day"])
    flights = flights[flights["airport"] != "JFK"].assign(month=flights["day"].dt.to_period("M"))
    table = flights.randci.interval(
        "delay", by=["month", "airport"], cluster="day", method="calibrated"
    )
    yield "line", rc.plotting.line(table)

    methods = ["calibrated", "signflip", "hall", "t"]
    table = visits.randci.coverage("visits", n=[10, 30, 100], methods=methods, rng=SEED)
    yield "coverage", rc.plotting.coverage(table)

    households = datasets.engel.load_pandas().data
    yield "region", households.randci.region(shape="ellipsoid", rng=SEED).plot()

    yield "tradeoff", rc.plotting.tradeoff(rc.theory.tradeoff("multinomial", n=30, skewness=2))

    yield "skewness", rc.plotting.skewness(visits, "visits", rng=SEED)
    x = np.random.default_rng(SEED).normal(size=20_000)
    yield "skewness_pair", rc.plotting.skewness(pd.DataFrame({"X": x, "X²": x**2}), rng=SEED)

    ax = plt.subplots(figsize=(6, 3.4), layout="constrained")[1]
    bars = rc.errorbar(method="calibrated")
    sns.pointplot(visits, x="health", y="visits", errorbar=bars, capsize=0.1, ax=ax)
    ax.set_title("95% confidence intervals (calibrated)", fontsize="medium")
    yield "seaborn", ax


def run_page(page: Path) -> None:
    """The README's picture, and a guide's, is the one that its own code saves."""
    blocks = re.findall(r"^```(python|pycon)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    script = [
        code if kind == "python" else doctest.script_from_examples(code) for kind, code in blocks
    ]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "examples", "examples")
        with contextlib.redirect_stdout(None):
            exec("\n".join(script), {})
        for picture in Path().glob("*.png"):
            shutil.copy(picture, FOLDER)
            print(f"docs/images/{picture}")
    plt.close("all")


def main() -> None:
    plt.switch_backend("agg")
    FOLDER.mkdir(exist_ok=True)
    for name, ax in pictures():
        ax.figure.savefig(FOLDER / f"{name}.png", dpi=100)
        plt.close(ax.figure)
        print(f"docs/images/{name}.png")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs" / "guides").glob("*.md"))]:
        run_page(page)


if __name__ == "__main__":
    main()
