"""The same data and seed give Python's figures in R."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pandas_randci as rc
from pandas_randci.methods.registry import PRESETS

from .running import TRANSPORTS, Runner

pytestmark = pytest.mark.r

SEED = 2**53
CODES = np.arange(60) % 3
FRAME = pd.DataFrame(
    {
        "x": np.where(np.arange(60) == 7, np.nan, (np.arange(60) * 7 % 13) ** 3 / 8),
        "y": np.arange(60) ** 2 % 17,
        "g": np.array(["a", "b", "c"])[CODES],
    }
)
UNITS = FRAME.assign(
    d=1 + np.arange(60) % 4,
    w=1 + np.arange(60) % 7 / 2,
    user=[None if i == 4 else "aBcDeFgHiJ"[i // 6] for i in range(60)],
    shop=np.array(["north", None])[np.arange(60) % 2],
)
METRICS = ["y", rc.Metric("x", per="user", covariate="w", cap=400), rc.Metric("x", per="d")]
R_PREAMBLE = """
i <- 0:59
frame <- data.frame(x = ifelse(i == 7, NA, ((i * 7) %% 13)^3 / 8), y = i^2 %% 17)
frame$g <- letters[i %% 3 + 1]
keyed <- function(keys) randci_interval(frame, "x", by = keys[i %% 3 + 1], seed = 2^53)
on_frame <- function(call, ...) call(frame, ..., by = "g", seed = 2^53)
units <- cbind(frame, d = 1 + i %% 4, w = 1 + i %% 7 / 2, shop = c("north", NA)[i %% 2 + 1])
users <- strsplit("aBcDeFgHiJ", "")[[1]]
units$user <- replace(factor(users[i %/% 6 + 1], rev(users)), 5, NA)
on_units <- function(call, ...) call(x ~ g, units, ..., seed = 2^53)
metrics <- list(
  "y", randci_metric(x, per = user, covariate = w, cap = 400), randci_metric("x", per = "d")
)
on_metrics <- function(call, ...) call(units, ..., cluster = user, seed = 2^53)
save_figures <- function(result, name) {
  if (inherits(result, "randci_regions")) result <- as.data.frame(result)
  if (is.data.frame(result)) result <- result[-1][vapply(result[-1], is.double, NA)]
  writeBin(as.double(unlist(result)), name)
}
"""


def keyed(keys):
    groups = FRAME["x"].groupby(pd.Series(keys).iloc[CODES].reset_index(drop=True), dropna=False)
    return lambda: rc.interval(groups, rng=SEED)


def on_frame(call, *arguments, **options):
    return lambda: call(FRAME, *arguments, by="g", rng=SEED, **options)


def on_units(call, **options):
    return lambda: call(UNITS, "x", by="g", rng=SEED, **options)


def on_metrics(call, metrics=METRICS, **options):
    return lambda: call(UNITS, metrics, **{"cluster": "user", "rng": SEED, **options})


CASES = {
    "on_metrics(randci_interval, c(y, randci_metric(x, per = user, cap = 400)), weights = w)": (
        on_metrics(rc.interval, ["y", rc.Metric("x", per="user", cap=400)], weights="w")
    ),
    'on_metrics(randci_test, metrics[-2], per = w, popmean = c("x per d" = 20, y = 3))': on_metrics(
        rc.test, METRICS[::2], per="w", popmean=[3, 20]
    ),
    "on_metrics(randci_compare, metrics[-2], by = g)": on_metrics(rc.compare, METRICS[::2], by="g"),
    "on_metrics(randci_coverage, randci_metric(x, per = user), replications = 30)": on_metrics(
        rc.coverage, rc.Metric("x", per="user"), replications=30
    ),
    **{
        f"randci_{name}(metrics ~ g, units, cluster = c(user, g), covariate = d^w)": on_metrics(
            getattr(rc, name), by="g", cluster=["user", "g"], covariate=UNITS.d**UNITS.w
        )
        for name in ("difference", "lift", "experiment")
    },
    "with(list(table = on_frame(randci_experiment, split = c(c = 3, a = 2, b = 4))),"
    ' attr(table, "split_pvalue"))': lambda: pd.Series(
        on_frame(rc.experiment, split={"a": 2, "b": 4, "c": 3})().attrs["split_pvalue"]
    ),
    "randci_power(units, metrics, n = c(2000, 5000), ratio = 2, cluster = user)": lambda: rc.power(
        UNITS, METRICS, n=[2000, 5000], ratio=2, cluster="user"
    ),
    'randci_power(x ~ 1, frame, n = 30, lift = 0.9, alternative = "g")': lambda: rc.power(
        FRAME, "x", n=30, lift=0.9, alternative="greater"
    ),
    r'keyed(iconv(c("NA", "caf\u00e9", NA), "UTF-8", "latin1"))': keyed(["NA", "café", None]),
    r'keyed(c("", "\u4ef7", "\U0001f600"))': keyed(["", "价", "😀"]),
    'keyed(factor(c("b", "a", NA), c("b", "a")))': keyed(
        pd.Categorical(["b", "a", None], ["b", "a"])
    ),
    "keyed(c(-5L, 7L, NA))": keyed(pd.array([-5, 7, None], "Int32")),
    "keyed(c(0.1, 2, 2^60))": keyed([0.1, 2.0, 2.0**60]),
    "keyed(c(FALSE, TRUE, NA))": keyed(pd.array([False, True, None], "boolean")),
    'keyed(bit64::as.integer64(c("-1", "9007199254740993", NA)))': keyed(
        pd.array([-1, 2**53 + 1, None], "Int64")
    ),
    'keyed(as.Date(c("1969-12-31", "2024-02-29", NA)))': keyed(
        [datetime.date(1969, 12, 31), datetime.date(2024, 2, 29), None]
    ),
    'keyed(as.POSIXct("2024-01-01 09:00", "Asia/Tokyo") + c(0, 0.1, NA))': keyed(
        pd.to_datetime(["2024-01-01 00:00:00.0", "2024-01-01 00:00:00.1", None], utc=True)
    ),
    'keyed(as.difftime(c(-1.5, 2, NA), units = "mins"))': keyed(
        pd.to_timedelta([-90, 120, None], "s")
    ),
    'randci_interval(frame, "x", by = list(frame$g, i %% 2), seed = 1)[-1]': lambda: rc.interval(
        FRAME, "x", by=[FRAME["g"], np.arange(60) % 2], rng=1
    ),
    "randci_weights(frame$x, seed = 1)": lambda: rc.weights(FRAME["x"], rng=1),
    **{
        f'on_frame(randci_interval, method = "{name}")': on_frame(rc.interval, method=name)
        for name in PRESETS
        if name != "bounded"
    },
    'on_frame(randci_interval, method = "bounded", bounds = c(0, 300))': on_frame(
        rc.interval, method="bounded", bounds=(0, 300)
    ),
    'on_frame(randci_coverage, "y", methods = c("bounded", "calibrated"), bounds = c(0, 16),'
    " replications = 20)": on_frame(
        rc.coverage, "y", methods=["bounded", "calibrated"], bounds=(0, 16), replications=20
    ),
    'on_frame(randci_coverage, "y", methods = "moderated", replications = 20)': on_frame(
        rc.coverage, "y", methods="moderated", replications=20
    ),
    'on_frame(randci_lift, method = "moderated")': on_frame(rc.lift, method="moderated"),
    "on_units(randci_interval, per = d, weights = w, cluster = user)": on_units(
        rc.interval, per="d", weights="w", cluster="user"
    ),
    "on_units(randci_test, popmean = 40, cluster = c(shop, user))": on_units(
        rc.test, popmean=40, cluster=["shop", "user"]
    ),
    "on_units(randci_compare, counts = d)": on_units(rc.compare, counts="d"),
    "on_units(randci_coverage, per = d, weights = w, cluster = user, replications = 30)": on_units(
        rc.coverage, per="d", weights="w", cluster="user", replications=30
    ),
    "on_units(randci_lift, covariate = y, cluster = c(user, g))": on_units(
        rc.lift, covariate="y", cluster=["user", "g"]
    ),
    'on_units(randci_difference, paired = user, method = "chi2")': on_units(
        rc.difference, paired="user", method="chi2"
    ),
    'on_units(randci_difference, within = shop, reference = "b", method = "signflip")': lambda: (
        rc.difference(
            UNITS.groupby("g", dropna=False),
            "x",
            within="shop",
            reference="b",
            method="signflip",
            rng=SEED,
        )
    ),
    'on_frame(randci_interval, confidence_level = 0.8, alternative = "less", simultaneous = TRUE,'
    " bounds = c(0, 150))": on_frame(
        rc.interval, confidence_level=0.8, alternative="less", simultaneous=True, bounds=(0, 150)
    ),
    "on_frame(randci_test, popmean = c(y = 9, x = 50))": on_frame(rc.test, popmean=[50, 9]),
    'on_frame(randci_difference, reference = "b")': on_frame(rc.difference, reference="b"),
    "on_frame(randci_compare)": on_frame(rc.compare),
    'on_frame(randci_coverage, "x", n = c(5, 9), replications = 50)': on_frame(
        rc.coverage, "x", n=[5, 9], replications=50
    ),
    'on_frame(randci_weights, "x", method = "chi2")': on_frame(rc.weights, "x", method="chi2"),
    **{
        f'on_frame(randci_region, shape = "{shape}")': on_frame(rc.region, shape=shape)
        for shape in ("rectangle", "parallelepiped", "ellipsoid")
    },
    """on_frame(randci_compare, methods = list(
      randci_signflip(0.1),
      randci_iid_weights(randci_distribution("gamma", 3, scale = 2), srf = 0.1),
      randci_multinomial(size = function(n) 2 * n, normalizer = "empirical"),
      randci_bootstrap("basic", 199)
    ))""": on_frame(
        rc.compare,
        methods=[
            rc.SignFlip(0.1),
            rc.IIDWeights(stats.gamma(3, scale=2), srf=0.1),
            rc.Multinomial(size=lambda n: 2 * n, normalizer="empirical"),
            rc.Bootstrap("basic", 199),
        ],
    ),
}


@pytest.fixture(scope="module", params=TRANSPORTS)
def r_figures(request, r_library, tmp_path_factory):
    runner = Runner(tmp_path_factory.mktemp("figures"), r_library)
    lines = [f'save_figures({code}, "{at}")' for at, code in enumerate(CASES)]
    runner.r("\n".join([R_PREAMBLE, *lines]), request.param)
    return {code: np.fromfile(runner.folder / str(at)) for at, code in enumerate(CASES)}


@pytest.mark.filterwarnings("ignore:Some rows were left out")
@pytest.mark.filterwarnings("ignore:With the window at the weights' mean")
@pytest.mark.parametrize("code", CASES, ids=lambda code: " ".join(code.split())[:60])
def test_r_gives_pythons_figures(r_figures, code):
    result = CASES[code]()
    table = result if isinstance(result, pd.DataFrame) else result.to_frame()
    expected = table.select_dtypes("float").to_numpy().ravel(order="F")
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(r_figures[code], expected, rtol=1e-12)
