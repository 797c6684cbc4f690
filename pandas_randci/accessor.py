"""The ``.randci`` accessor. Each method calls the function of the same name."""

import contextlib
import functools
from collections.abc import Callable
from importlib import import_module
from typing import Any, Concatenate, ParamSpec, TypeVar

from pandas.api.extensions import register_dataframe_accessor, register_series_accessor
from pandas.api.typing import DataFrameGroupBy, Resampler, SeriesGroupBy

from pandas_randci.calls.compare import compare
from pandas_randci.calls.coverage import coverage
from pandas_randci.calls.difference import difference
from pandas_randci.calls.experiment import experiment
from pandas_randci.calls.interval import interval
from pandas_randci.calls.lift import lift
from pandas_randci.calls.power import power
from pandas_randci.calls.region import region
from pandas_randci.calls.test import test
from pandas_randci.calls.weights import weights
from pandas_randci.common.import_hook import when_imported
from pandas_randci.results.report import report

__all__: list[str] = []

P = ParamSpec("P")
R = TypeVar("R")


def _on_own_data(
    function: Callable[Concatenate[Any, P], R],
) -> Callable[Concatenate["RandCIAccessor", P], R]:
    @functools.wraps(function)
    def method(self: "RandCIAccessor", /, *args: P.args, **kwargs: P.kwargs) -> R:
        return function(self._data, *args, **kwargs)

    return method


class RandCIAccessor:
    """Confidence intervals, regions and tests for the means of this data."""

    def __init__(self, data: Any) -> None:
        self._data = data

    interval = _on_own_data(interval)
    weights = _on_own_data(weights)
    region = _on_own_data(region)
    test = _on_own_data(test)
    difference = _on_own_data(difference)
    lift = _on_own_data(lift)
    experiment = _on_own_data(experiment)
    power = _on_own_data(power)
    compare = _on_own_data(compare)
    coverage = _on_own_data(coverage)
    report = _on_own_data(report)


def _add_property(*classes: type) -> None:
    for owner in classes:
        owner.randci = property(RandCIAccessor)  # type: ignore[attr-defined]


def _add_to_dask(dataframe: Any) -> None:
    _add_property(dataframe.DataFrame, dataframe.Series)
    # A Dask groupby gets it only to be told to use by=, and not "Column not found: randci".
    with contextlib.suppress(ImportError):  # An old Dask must still import.
        _add_property(import_module("dask.dataframe.api").GroupBy)


register_dataframe_accessor("randci")(RandCIAccessor)
register_series_accessor("randci")(RandCIAccessor)
# pandas has no way to register an accessor on these.
_add_property(DataFrameGroupBy, Resampler, SeriesGroupBy)
when_imported("dask.dataframe", _add_to_dask)
