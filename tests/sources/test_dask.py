import os

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.containers import as_dask, as_dataset
from tests.support import run_python


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "host": "127.0.0.1"}
    # Without an address of its own, the scheduler's HTTP server would listen on every interface.
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(dashboard_address=None, scheduler_kwargs=no_dashboard, **options) as running:
        yield running


@pytest.fixture
def on_cluster(cluster):
    with Client(cluster) as client:
        client.wait_for_workers(2)
        yield


@pytest.mark.usefixtures("on_cluster")
def test_worker_processes_give_the_pandas_result(claims):
    ddf = dd.from_pandas(claims, npartitions=5)
    for call, options in {
        "interval": {"method": rc.Multinomial(size=lambda n: 2 * n)},
        "test": {"popmean": 1},
        "difference": {"reference": "top"},
    }.items():
        found, expected = (
            getattr(data.randci, call)(by="plan", rng=1, **options) for data in (ddf, claims)
        )
        assert_frame_equal(found, expected, check_index_type=False)
    regions = (data.randci.region(shape="ellipsoid", rng=1).bounds for data in (ddf, claims))
    assert_frame_equal(*regions)


@pytest.mark.usefixtures("on_cluster")
def test_one_huge_group():
    values = pd.Series(np.random.default_rng(0).lognormal(size=1_000_000), name="x")
    ddf = dd.from_pandas(values, npartitions=7)
    assert_frame_equal(ddf.randci.interval(rng=1), values.randci.interval(rng=1))


@pytest.mark.usefixtures("on_cluster")
@pytest.mark.parametrize("fatal_read", [1, 2])
def test_a_worker_lost_in_either_pass(claims, tmp_path, fatal_read):
    log = tmp_path / "reads"

    def read(number):
        if number == 2:
            with log.open("a") as file:
                file.write(f"{os.getpid()}\n")
            if len(log.read_text().split()) == fatal_read:
                os._exit(1)
        return claims[60 * number : 60 * (number + 1)]

    ddf = dd.from_map(read, range(4), meta=claims[:0])
    found = ddf.randci.interval(["cost", "visits"], by="plan", rng=1)
    readers = log.read_text().split()
    assert readers[fatal_read - 1] not in readers[fatal_read:]
    assert len(readers) >= 3
    assert_frame_equal(found, claims.randci.interval(by="plan", rng=1), check_index_type=False)


def test_a_partition_that_changes_is_named(claims):
    reads = []

    def read(number):
        reads.append(number)
        return claims[::-1] if number == 1 and reads.count(1) > 1 else claims

    with pytest.raises(RuntimeError, match="Partition 1 changed between"):
        dd.from_map(read, range(3), meta=claims[:0]).randci.interval("cost", by="plan")


@pytest.mark.parametrize(
    "damage",
    [
        os.remove,
        lambda path: os.truncate(path, 100),
        lambda path: pd.read_parquet(path).drop(columns="cost").to_parquet(path),
        lambda path: pd.read_parquet(path).astype({"cost": str}).to_parquet(path),
    ],
)
@pytest.mark.parametrize("filesystem", ["fsspec", "arrow"])
def test_a_bad_parquet_file_is_named(claims, tmp_path, damage, filesystem):
    files = as_dataset(claims, tmp_path, [80, 160]).files
    ddf = dd.read_parquet(str(tmp_path), filesystem=filesystem)
    found = ddf.randci.interval(by="plan", rng=1)
    assert_frame_equal(found, ddf.compute().randci.interval(by="plan", rng=1))
    damage(files[1])
    with pytest.raises((OSError, ValueError), match=r"part-1\.parquet"):
        ddf.randci.interval(by="plan")


def test_partitions_with_categories_of_their_own(claims):
    claims = claims.sort_values("plan", ascending=False)
    ddf = as_dask(claims, [10, 100]).astype({"plan": "category"})
    found, expected = (data.randci.interval(by="plan", rng=1) for data in (ddf, claims))
    assert_frame_equal(
        found.loc[list(expected.index)], expected, check_index_type=False, check_categorical=False
    )


def test_a_dask_groupby_is_told_to_use_by(claims):
    grouped = as_dask(claims, []).groupby("plan")
    for data in (grouped, grouped["cost"]):
        with pytest.raises(TypeError, match="name its keys with by="):
            data.randci.interval()


def test_the_accessor_appears_when_dask_is_imported_later():
    code = "import pandas_randci, dask.dataframe as dd; print(hasattr(dd.DataFrame, 'randci'))"
    assert run_python(code) == "True"
