"""R shows a result as Python does, and finds its overview and citation."""

import pandas as pd
import pytest

import pandas_randci as rc
from tests.compatibility.test_releases import RELEASES

pytestmark = pytest.mark.r


def test_r_gives_pythons_text_also_for_saved_tables_and_plots_without_ggplot2(runner):
    saved = ", ".join(f'"{(release / "stored.rds").as_posix()}"' for release in RELEASES)
    code = f"""
    write.csv(chickwts, "chicks.csv", row.names = FALSE)
    pdf(NULL)
    for (stored in lapply(c({saved}), readRDS)) {{
      stopifnot(nrow(randci_report(stored$difference)) == 5)
      plot(stored$region$ellipsoid)
      if (inherits(stored$interval, "randci_table")) {{
        print(stored$interval[1, c("feed", "low")])
        plot(stored$difftimes, text = TRUE)
      }}
      write.csv(randci_report(stored$interval), "text.csv", row.names = FALSE)
      stopifnot(identical(read.csv("text.csv")$mean, randci_report(randci_interval(
        weight ~ feed, chickwts, seed = 7))$mean))
    }}
    stopifnot(!isNamespaceLoaded("ggplot2"), length(help("randci", "randci")) == 1)
    print(citation("randci"), bibtex = FALSE)
    """
    output = " ".join(runner.r(f"options(warn = 2)\n{code}").split())
    chicks = pd.read_csv(runner.folder / "chicks.csv")
    expected = rc.report(chicks.randci.interval("weight", by="feed", rng=7)).reset_index()
    found = pd.read_csv(runner.folder / "text.csv", dtype=str)
    assert found.to_numpy().tolist() == expected.to_numpy().tolist()
    assert "95% confidence intervals (signflip) feed low" in output
    assert f"R package version {rc.__version__}" in output
    assert "Nasari MM" in output
    assert "???" not in output
