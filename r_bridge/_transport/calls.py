"""R's requests as calls of the public functions, and their tables as plain lists."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import pandas_randci as rc
from pandas_randci.common.arrays import AnyArray
from r_bridge._transport.keys import Key
from r_bridge._transport.methods import from_r, options_from_r
from r_bridge._transport.samples import filled_up, run_without_skipping


class Call:
    """The data and options of one request. R has chosen the columns and made them doubles."""

    def __init__(self, request: dict[str, Any]) -> None:
        self._request = request
        self.keys = [Key(key) for key in request.get("keys", [])]

    def run(self, function: Callable[..., Any]) -> Any:
        request = self._request
        options = options_from_r(request["options"])
        if "distribution" in request:
            return function(from_r(request["distribution"]), **options)
        frame = self.frame()
        # A Series with the columns' own labels is matched by position, so labels may repeat.
        for name, numbers in dict(request.get("per_column", ())).items():
            options[name] = pd.Series(from_r(numbers), frame.columns, object)
        if "reference_row" in request:
            key = tuple(key.rows.iloc[request["reference_row"].item() - 1] for key in self.keys)
            options["reference"] = key if len(key) > 1 else key[0]
        samples = request["values"]
        if options.get("skipna") is False and any(len(own) < len(frame) for own in samples):
            return run_without_skipping(function, frame, samples, options)
        return function(self.grouped(frame) if self.keys else frame, **options)

    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(dict(enumerate(filled_up(self._request["values"]))), copy=False)
        frame.columns = pd.Index(self._request["labels"])
        return frame

    def grouped(self, frame: pd.DataFrame) -> Any:
        observed = self._request["observed"].item()
        return frame.groupby([key.rows for key in self.keys], dropna=False, observed=observed)

    def table(self, table: pd.DataFrame) -> dict[str, Any]:
        levels = [table.index.get_level_values(at) for at in range(table.index.nlevels)]
        inner = {level.name: level for level in levels[len(self.keys) :]}
        return {
            "places": [key.places(level) for key, level in zip(self.keys, levels, strict=False)],
            "columns": {name: _for_r(own) for name, own in [*inner.items(), *table.items()]},
            "attributes": attributes(table.attrs),
        }


def attributes(attrs: Any) -> dict[str, Any]:
    return {**attrs, "method": np.array(attrs["method"], object)}


def table_call(function: Callable[..., pd.DataFrame]) -> Callable[[dict[str, Any]], Any]:
    def handle(request: dict[str, Any]) -> dict[str, Any]:
        call = Call(request)
        return call.table(call.run(function))

    return handle


def weights(request: dict[str, Any]) -> dict[str, Any]:
    found = Call(request).run(rc.weights)
    return {"weights": found.to_numpy(), "attributes": attributes(found.attrs)}


def sizes(request: dict[str, Any]) -> AnyArray:
    """Every count of usable rows that a method will meet."""
    call = Call(request)
    usable = call.frame().notna()
    if request["complete_rows"].item():
        usable = usable.all(axis=1).to_frame()
    return np.unique((call.grouped(usable) if call.keys else usable).sum().to_numpy(np.float64))


def _for_r(column: Any) -> Any:
    """A result's column or index level. Text goes as codes, since it repeats in every group."""
    if column.dtype.kind in "if":
        return column.to_numpy(np.int32 if column.dtype.kind == "i" else np.float64)
    coded = pd.Categorical(column)
    return {"levels": coded.categories.to_numpy(object), "codes": coded.codes.astype(np.int32) + 1}
