"""The example scripts run, and print what independent calculations give."""

import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a script from another folder, and return its names and what it printed."""
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield lambda name: (runpy.run_path(str(EXAMPLES / name)), capsys.readouterr().out)
    plt.close("all")


def test_the_demo_shows_three_methods_side_by_side(run):
    names, output = run("doctor_visits.py")
    assert re.search(r"moderated +signflip +t *\n +n +mean( +low +high){3}", output)
    printed = np.array([line.split()[-8:] for line in output.splitlines()[6:]], dtype=float)
    for row, (_, visits) in zip(printed, names["visits"], strict=True):
        student = np.maximum(stats.ttest_1samp(visits, 0).confidence_interval(), 0)
        np.testing.assert_allclose(
            row[[0, 1, 6, 7]], [len(visits), visits.mean(), *student], atol=0.00501
        )
        assert row[2] < row[1] < row[3]


def test_the_lift_of_a_ratio_by_site(run, tmp_path):
    names, output = run("lift_by_site.py")
    table, groups = names["table"], names["trial"].groupby(["plan", "site"])
    ratio = groups["outpatient"].sum() / groups["visits"].sum()
    np.testing.assert_allclose(table["lift"], ratio["free"] / ratio["pays 25%"] - 1)
    assert table["n"].tolist() == groups["family"].nunique()["free"].tolist()
    assert table.eval("low < lift < high").all()
    assert len(re.findall(r"^site \d free .* ok$", output, re.MULTILINE)) == 6
    assert plt.imread(tmp_path / "lift_by_site.png").std() > 0


def test_the_health_table_is_what_its_script_makes():
    made = runpy.run_path(str(EXAMPLES / "data" / "make.py"))["health_costs"]()
    stored = pd.read_csv(EXAMPLES / "data" / "health_costs.csv.gz")
    assert stored.to_csv() == made.to_csv()
