"""The R package's own checks: R CMD check, and its testthat suite over both transports."""

import re
import shutil

import numpy as np
import pytest

import pandas_randci as rc
from r_bridge._serve import serve
from r_bridge._transport.wire import decode, encode

from .running import PACKAGE, TRANSPORTS

pytestmark = pytest.mark.r

# A skip counts as a failure: every package that the suite can use is installed.
ALL_PASSED = re.compile(r"\[ FAIL 0 \| WARN 0 \| SKIP 0 \| PASS [1-9]\d* \]")


def test_r_cmd_check_passes_with_the_examples_and_the_suite_over_reticulate(runner):
    # With an empty local repository, the check's search for cyclic dependencies stays offline.
    repository = runner.folder / "src" / "contrib"
    repository.mkdir(parents=True)
    (repository / "PACKAGES").touch()
    profile = runner.folder / "profile.R"
    profile.write_text('options(repos = c(CRAN = Sys.getenv("LOCAL_REPOSITORY")))\n')
    runner.environment |= {
        "R_PROFILE_USER": str(profile),
        "LOCAL_REPOSITORY": f"file://{runner.folder}",
    }
    runner.run("R", "CMD", "build", PACKAGE)
    log = runner.run(
        "R",
        "CMD",
        "check",
        "--no-manual",
        "--no-build-vignettes",
        f"randci_{rc.__version__}.tar.gz",
    )
    assert "Status: OK" in log, log
    vignette = (runner.folder / "randci.Rcheck/randci/doc/randci.html").read_text("utf-8")
    assert "data:image/png" in vignette
    assert "#&gt; Warning" not in vignette
    output = (runner.folder / "randci.Rcheck" / "tests" / "testthat.Rout").read_text("utf-8")
    assert ALL_PASSED.search(output), output


def test_the_suite_passes_over_rpy2(runner):
    shutil.copytree(PACKAGE / "tests" / "testthat", runner.folder / "suite")
    runner.environment["TESTTHAT_EDITION"] = "3"
    output = runner.r('testthat::test_dir("suite", reporter = "check")', "rpy2")
    assert ALL_PASSED.search(output), output


def test_a_saved_region_works_in_a_new_session_over_either_transport(runner):
    saving = 'saveRDS(randci_region(trees, shape = "ellipsoid", seed = 1), "region.rds")'
    runner.r(saving, "rpy2")
    using = """
    region <- readRDS("region.rds")
    pdf(NULL)
    outline <- plot(region)
    writeLines(toString(randci_contains(region, rbind(region$center, region$bounds$high))))
    """
    for transport in TRANSPORTS:
        assert runner.r(using, transport).strip() == "TRUE, FALSE"


def test_a_request_of_the_first_release_is_still_served():
    key = {"kind": "text", "values": np.array(["a", "b"]), "places": np.int32([1, 1, 2, 2])}
    request = {
        **{"protocol": np.int32(1), "call": "difference", "reference_row": np.int32(3)},
        **{"values": [np.array([5.0, 9, 1, 2])], "labels": "y", "keys": [key], "observed": True},
        "options": {"method": "t", "rng": 1.0},
    }
    reply = decode(serve(encode(request)))["value"]
    assert reply["columns"]["difference"].tolist() == [5.5]
    assert reply["places"][0].tolist() == [1]
    request["options"]["method"] = "cal"
    assert "Did you mean 'calibrated'?" in decode(serve(encode(request)))["error"].item()
    request["options"]["method"], key["values"] = "t", np.array(["plan", "PLAN"])
    (warning,) = decode(serve(encode(request)))["warnings"]
    assert "'PLAN', 'plan'. To merge them, group by tolower(" in warning.item()


def test_the_two_sides_refuse_each_other_across_releases(runner):
    code = 'assignInNamespace("protocol", 0L, "randci"); randci_interval(rivers)'
    assert "different releases" in runner.r(code, succeeds=False)


def test_no_two_files_define_one_name():
    """R would keep the later one in silence."""
    code = "\n".join(path.read_text("utf-8") for path in (PACKAGE / "R").glob("*.R"))
    names = re.findall(r"^([\w.]+) <- ", code, re.M)
    assert "randci_interval" in names
    assert [name for name in set(names) if names.count(name) > 1] == []
