"""Every release's R signatures, results and saved objects still hold."""

import pytest

from tests.compatibility.test_releases import RELEASES

pytestmark = pytest.mark.r

CHECKS = """
paths <- commandArgs(TRUE)
source(paths[1])
pdf(NULL)
expected <- readRDS(file.path(paths[2], "numbers.rds"))
for (made in list(make_cases(), readRDS(file.path(paths[2], "stored.rds")))) {
  testthat::expect_equal(numbers_of(made[names(expected)]), expected, tolerance = 1e-6)
}

# Defaults that gave wrong results; docs/upgrading.md names each.
corrected <- list(randci_difference = "method")
released <- dget(file.path(paths[2], "signatures.txt"))
for (name in names(released)) {
  before <- released[[name]]
  now <- signatures()[[name]]
  testthat::expect_equal(names(now)[seq_along(before)], names(before))
  kept <- setdiff(names(before)[nzchar(before)], corrected[[name]])
  testthat::expect_equal(now[kept], before[kept])
}
cat("all hold")
"""


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_release_still_holds(runner, release):
    script = runner.folder / "check.R"
    script.write_text(CHECKS)
    assert "all hold" in runner.run("Rscript", script, release.parents[1] / "promises.R", release)
