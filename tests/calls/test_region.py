import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import spatial, stats

import pandas_randci as rc
from benchmarks.paper_tables import bivariate_samples
from benchmarks.regions import box_coverage, cases
from tests import oracle
from tests.support import PAPER_METHODS, allow_warnings, ends, share_tolerance

ROUND_SHAPES = ["parallelepiped", "ellipsoid"]
SHAPES = ["rectangle", *ROUND_SHAPES]


def correlated(rows=40, columns=3, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.exponential(size=(rows, columns)) @ rng.normal(size=(columns, columns))
    return pd.DataFrame(values, columns=list("abcdefg"[:columns]))


def points_around(region, seed, count=100):
    low, high = ends(region.bounds).T
    return low + (high - low) * np.random.default_rng(seed).uniform(-0.1, 1.1, (count, len(low)))


@allow_warnings
@given(
    shape=st.sampled_from(ROUND_SHAPES),
    method=st.sampled_from([*PAPER_METHODS, "z"]),
    columns=st.integers(1, 4),
    level=st.floats(0.5, 0.999),
    seed=st.integers(0, 10**6),
)
def test_contains_agrees_with_the_pivot(shape, method, columns, level, seed):
    data = correlated(25, columns, seed)
    region = rc.region(data, shape=shape, method=method, confidence_level=level, rng=seed)
    v = rc.weights(data, "a", method=method, rng=seed).to_numpy()
    points, square = points_around(region, seed, 30), oracle.mean_square(method, v)
    points = np.vstack([points, region.center.to_numpy() * 0.8 + points * 0.2])
    pivots = np.array([oracle.vector_pivot(data.to_numpy(), v, square, mu) for mu in points])
    if shape == "ellipsoid":
        inside = (pivots**2).sum(axis=1) <= stats.chi2.ppf(level, columns)
    else:
        inside = np.abs(pivots).max(axis=1) <= stats.norm.ppf((1 + level ** (1 / columns)) / 2)
    assert list(region.contains(points)) == list(inside)
    assert_allclose(rc.theory.pivot(data, points[0], method=method, rng=seed), pivots[0], atol=1e-6)


@given(method=st.sampled_from(["signflip", "multinomial", "t"]), seed=st.integers(0, 10**6))
def test_the_rectangle_holds_what_no_columns_test_rejects(method, seed):
    data = correlated(seed=seed)
    region = rc.region(data, method=method, rng=seed)
    together = rc.interval(data, method=method, simultaneous=True, rng=seed)
    assert_allclose(ends(region.bounds), ends(together))
    for mu in points_around(region, seed, 3):
        tests = rc.test(data, popmean=mu, method=method, simultaneous=True, rng=seed)
        assert region.contains(mu) == (tests["pvalue"] >= 0.05).all()


def test_t_gives_hotellings_ellipsoid():
    data = correlated(12)
    region = rc.region(data, shape="ellipsoid", method="t")
    points = points_around(region, 0, 500)
    gaps = points - data.mean().to_numpy()
    t_squared = 12 * np.einsum("ij,jk,ik->i", gaps, np.linalg.inv(data.cov()), gaps)
    inside = stats.f.sf(t_squared * 9 / (3 * 11), 3, 9) >= 0.05
    assert 0 < inside.sum() < len(inside)
    assert list(region.contains(points)) == list(inside)


def test_the_cubes_cutoff():
    # These columns are uncorrelated, with standard errors of 1.
    data = np.sqrt(3) * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    assert_allclose(
        rc.region(data, shape="parallelepiped", method="z").bounds["high"], 2.2365, 1e-4
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_box_volume_and_outline_fit_the_region(shape):
    region = rc.region(correlated(columns=2), shape=shape, rng=1)
    box, corners = region.bounding_box(), region._shape.outline(0, 1)
    assert box.shape == "rectangle"
    assert_allclose(box.volume, np.prod(np.diff(ends(region.bounds))))
    assert_allclose([corners.min(axis=0), corners.max(axis=0)], ends(box.bounds).T, rtol=1e-3)
    assert_allclose(spatial.ConvexHull(corners).volume, region.volume, rtol=1e-3)
    centre = region.center.to_numpy()
    assert region.contains(centre + 0.999 * (corners - centre)).all()
    assert not region.contains(centre + 1.001 * (corners - centre)).any()


@pytest.mark.parametrize("shape", ROUND_SHAPES)
def test_volume_in_three_dimensions(shape):
    region = rc.region(correlated(), shape=shape, rng=1)
    points = points_around(region, 1, 200_000)
    share = region.volume / (region.bounding_box().volume * 1.2**3)
    assert abs(region.contains(points).mean() - share) < share_tolerance(share, len(points))


def test_points_are_matched_by_name():
    region = rc.region(correlated(), shape="ellipsoid", rng=1)
    centre = region.center
    for point in (centre, centre[::-1], centre[::-1].to_dict(), list(centre)):
        assert region.contains(point) is True
    assert region.contains(list(centre[::-1])) is False
    many = pd.DataFrame([centre, centre + 100])[["c", "a", "b"]]
    assert list(region.contains(many)) == list(region.contains(many.to_dict("list"))) == [1, 0]
    for bad, message in [
        ({"a": 1, "b": 2}, "no entry for column 'c'"),
        ([1, 2], "2 values for 3 columns"),
        ([[1, 2]], "2 values for 3 columns"),
        (1.0, "a value for each"),
        ([1, 2, np.nan], "missing"),
        ([[1, 2, 3], [1, 2, np.nan]], "missing"),
    ]:
        with pytest.raises(ValueError, match=message):
            region.contains(bad)


@pytest.mark.parametrize("shape", SHAPES)
def test_incomplete_rows_are_dropped_and_the_seed_replays(claims, shape):
    region = claims.randci.region(shape=shape)
    again = claims.dropna().randci.region(shape=shape, rng=region.seed)
    assert region.n == len(claims.dropna())
    assert_frame_equal(pickle.loads(pickle.dumps(region)).bounds, again.bounds)
    assert f"95% confidence {shape}" in repr(region)


@pytest.mark.parametrize("shape", SHAPES)
def test_grouped_regions_are_a_read_only_mapping(claims, shape):
    regions = claims.groupby("plan").randci.region(shape=shape, rng=1)
    assert list(regions) == ["basic", "plus", "top"]
    assert "gold" not in regions
    alone = claims[claims["plan"] == "top"].randci.region(by="plan", shape=shape, rng=1)["top"]
    assert_frame_equal(regions["top"].bounds, alone.bounds)
    table = regions.to_frame()
    assert_allclose(ends(table.loc["top"]), ends(alone.bounds))
    assert_allclose(table["mean"], claims.dropna().groupby("plan").mean().stack())
    with pytest.raises(TypeError):
        regions["top"] = alone


def test_regions_are_found_by_any_key(claims):
    claims.loc[:30, "plan"] = None
    keys = ["plan", claims.index % 2 == 0]
    for by in ("plan", keys):
        regions = claims.groupby(by, dropna=False).randci.region(rng=1)
        assert [regions[key].n for key in regions] == list(regions.to_frame()["n"][::2])


def test_timedelta_columns(claims):
    claims["visits"] = pd.to_timedelta(claims["visits"], unit="h")
    region = claims.randci.region(shape="ellipsoid", rng=1)
    assert isinstance(region.bounds.loc["visits", "low"], pd.Timedelta)
    assert region.contains(region.center)
    with pytest.raises(TypeError, match="must be a Timedelta"):
        region.contains([1, 2])


SINGULAR = {
    "collinear: 'a', 'b', 'd'": correlated().assign(d=lambda df: 1e6 * df["a"] - 3e5 * df["b"]),
    "constant: 'd'": correlated().assign(d=0.1),
    "3 complete rows are too few for the 3 columns": correlated(3),
}


@pytest.mark.parametrize("shape", ROUND_SHAPES)
@pytest.mark.parametrize("cause", SINGULAR)
def test_a_singular_covariance_is_named_or_repaired(shape, cause):
    data = SINGULAR[cause]
    with pytest.raises(ValueError, match=cause):
        rc.region(data, shape=shape)
    n, std = len(data), data.std().where(data.nunique() > 1, 1.0)
    repaired = {"identity": np.eye(len(std)), "ridge": data.cov() + np.diag(std**2) / n**2}
    for repair, covariance in repaired.items():
        with pytest.warns(rc.RandCIWarning, match="1 repaired"):
            region = rc.region(data, shape=shape, method="z", singular=repair)
        assert_allclose(region._shape.root @ region._shape.root, covariance, rtol=1e-6, atol=1e-9)
        assert region.contains(data.mean())


def test_a_repair_leaves_a_sound_covariance_alone():
    plain, ridge = (
        rc.region(correlated(), shape="ellipsoid", singular=s, rng=1) for s in ("raise", "ridge")
    )
    assert_frame_equal(plain.bounds, ridge.bounds)


def test_a_singular_group_does_not_stop_the_rest():
    data = pd.concat([correlated(), correlated().assign(c=1.0), correlated(1)], keys=[1, 2, 3])
    with pytest.warns(rc.RandCIWarning, match="1 singular.*1 too_few"):
        regions = data.groupby(level=0).randci.region(shape="ellipsoid", rng=1)
    assert [region.status for region in regions.values()] == ["ok", "singular", "too_few"]
    assert regions[2].bounds.isna().all(axis=None)
    assert not regions[2].contains(data.loc[2].mean())


@pytest.mark.parametrize("scales", list(itertools.permutations([1e9, 1, 1e-9])))
def test_far_apart_scales_are_not_singular(scales):
    data, scales = correlated(), np.array(scales)
    plain, scaled = (rc.region(rows, shape="ellipsoid", rng=1) for rows in (data, data * scales))
    assert_allclose(ends(scaled.bounds), ends(plain.bounds) * scales[:, None], rtol=1e-9)
    points = points_around(plain, 0, 2000)
    assert list(scaled.contains(points * scales)) == list(plain.contains(points))
    root = rc.region(data * scales, shape="parallelepiped", rng=1)._shape.root
    assert_allclose(root @ root.T, (data * scales).cov(), rtol=1e-9)
    assert_allclose(root / scales[:, None], root.T / scales[:, None], atol=1e-6)


@pytest.mark.parametrize("scale", [1e6, 1e-6])
def test_a_volume_beyond_floats_warns(scale):
    data = np.random.default_rng(0).normal(size=(300, 100))
    plain, scaled = (rc.region(rows, shape="ellipsoid", rng=1) for rows in (data, data * scale))
    assert_allclose(scaled.log_volume, plain.log_volume + 100 * np.log(scale))
    with pytest.warns(rc.RandCIWarning, match="Use log_volume"):
        assert scaled.volume in (0, np.inf)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": "ellipse"}, "shape.*Did you mean 'ellipsoid'"),
        ({"singular": "rigde"}, "singular.*Did you mean 'ridge'"),
        ({"shape": "ellipsoid", "method": "signflip"}, "'signflip' has no meaning.*'ellipsoid'"),
        ({"shape": "ellipsoid", "method": "bca"}, "'bca' has no meaning"),
        ({"shape": "parallelepiped", "method": "t"}, "'t' has no meaning.*'parallelepiped'"),
    ],
)
def test_bad_options_are_named(claims, options, message):
    with pytest.raises(ValueError, match=message):
        claims.randci.region(**options)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "n"), cases())
def test_the_default_covers_on_the_papers_cases(name, n):
    # With 20,000 replications, both ends are 4 standard errors or more from 0.948 to 0.963.
    samples, mean = bivariate_samples(name, n, 20_000, np.random.default_rng(n))
    assert 0.94 < box_coverage(samples.randci.region(by="sample", rng=n).to_frame(), mean) < 0.97
