"""R's requests as calls of the public functions, and their tables as plain lists."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import pandas_randci as rc
from pandas_randci.common.arrays import AnyArray
from r_bridge._transport.keys import Key
from r_bridge._transport.methods import from_r, options_from_r
from r_bridge._transport.wire import NA_INTEGER
from r_bridge._transport.wording import noting_seconds, text_of


class Call:
    """The data and options of one request. R has chosen the columns and made them doubles."""

    def __init__(self, request: dict[str, Any]) -> None:
        self._request = request
        self.keys = [Key(key) for key in request.get("keys", [])]
        segments = request["segments"].item() if "segments" in request else 0
        self._segment_keys, self._group_keys = self.keys[:segments], self.keys[segments:]
        self._metrics = [rc.Metric(**options_from_r(sent)) for sent in request.get("metrics", ())]

    def run(self, function: Callable[..., Any]) -> Any:
        request = self._request
        options = options_from_r(request["options"])
        if "distribution" in request:
            return function(from_r(request["distribution"]), **options)
        # A Series with the columns' own labels is matched by position, so labels may repeat.
        labels = pd.Index([metric.name for metric in self._metrics] or request["labels"])
        for name, numbers in dict(request.get("per_column", ())).items():
            options[name] = pd.Series(from_r(numbers), labels, object)
        if "split" in request:
            options["split"] = self._split(request["split"])
        try:
            return function(self.data(), self.columns(), **self.design(), **options)
        except ValueError as error:
            durations = list(request.get("durations", ()))
            raise ValueError(noting_seconds(text_of(error), durations)) from error

    def data(self) -> Any:
        samples = self._request["values"]
        if len({len(own) for own in samples}) > 1:
            return dict(zip(self._request["labels"], samples, strict=True))
        if not self._group_keys:
            return self.frame()
        keys, observed = [key.rows for key in self._group_keys], self._request["observed"].item()
        return self.frame().groupby(keys, dropna=False, observed=observed)

    def columns(self) -> list[Any] | None:
        """None, for all of them, where a label repeats."""
        labels = list(self._request["labels"])
        return self._metrics or (labels if len(set(labels)) == len(labels) else None)

    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(dict(enumerate(self._request["values"])), copy=False)
        frame.columns = pd.Index(self._request["labels"])
        return frame

    def design(self) -> dict[str, Any]:
        """The options that are given by rows."""
        sent = self._request.get("design", {})
        names = dict(sent.get("names", ()))
        options: dict[str, Any] = {
            option: self._named(numbers, names.get(option))
            for option, numbers in dict(sent.get("numbers", ())).items()
        }
        for option, keys in dict(sent.get("units", ())).items():
            options[option] = [self._named(Key(key).rows, key.get("name")) for key in keys]
        if self._segment_keys:
            options["within"] = [key.rows for key in self._segment_keys]
        if "reference_row" in self._request:
            options["reference"] = self._arm_of(self._request["reference_row"].item())
        return options

    def _arm_of(self, row: int) -> Any:
        """R counts rows from 1."""
        parts = tuple(key.rows.iloc[row - 1] for key in self._group_keys)
        return parts if len(parts) > 1 else parts[0]

    def _split(self, sent: Any) -> Any:
        if not isinstance(sent, dict):
            return from_r(sent)
        planned = zip(sent["names"], sent["rows"], sent["shares"], strict=True)
        return {self._arm_of(row) if row else name: share for name, row, share in planned}

    def _named(self, rows: Any, name: AnyArray | None) -> "pd.Series[Any]":
        """Under R's name, for messages. A column of that name must not be taken out of "all"."""
        label = None if name is None else name.item()
        is_taken = self.columns() is None and label in self._request["labels"]
        return pd.Series(rows, name=None if is_taken else label, copy=False)

    def table(self, table: pd.DataFrame) -> dict[str, Any]:
        levels = [table.index.get_level_values(at) for at in range(table.index.nlevels)]
        inner = {level.name: level for level in levels[len(self.keys) :]}
        references = inner.pop("reference", None)
        return {
            "places": [key.places(level) for key, level in zip(self.keys, levels, strict=False)],
            "reference_places": [] if references is None else self._places_of(references),
            "columns": {name: _for_r(own) for name, own in [*inner.items(), *table.items()]},
            "attributes": attributes(table.attrs),
        }

    def _places_of(self, references: pd.Index) -> list[AnyArray]:
        if len(self._group_keys) == 1:
            return [self._group_keys[0].places(references)]
        return [
            key.places(pd.Index([parts[at] for parts in references], dtype=object))
            for at, key in enumerate(self._group_keys)
        ]


def attributes(attrs: Any) -> dict[str, Any]:
    """Without `reference` and `per`, which only R has in the user's own terms."""
    kept = {name: value for name, value in attrs.items() if name not in ("reference", "per")}
    return {**kept, "method": np.array(attrs["method"], object)}


def table_call(function: Callable[..., pd.DataFrame]) -> Callable[[dict[str, Any]], Any]:
    def handle(request: dict[str, Any]) -> dict[str, Any]:
        call = Call(request)
        return call.table(call.run(function))

    return handle


def weights(request: dict[str, Any]) -> dict[str, Any]:
    found = Call(request).run(rc.weights)
    return {"weights": found.to_numpy(), "attributes": attributes(found.attrs)}


def sizes(request: dict[str, Any]) -> AnyArray:
    """Every count of units that a method will meet."""
    if request["complete_rows"].item():
        incomplete = np.isnan(request["values"]).any(axis=0)
        request = request | {"values": [np.where(incomplete, np.nan, v) for v in request["values"]]}
    call = Call(request)
    design = call.design()
    compares = design.keys() & {"reference", "within", "paired", "covariate"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rc.RandCIWarning)  # The call itself will give them.
        function = rc.difference if compares else rc.interval
        table = function(call.data(), call.columns(), method="t", **design)
    return np.unique(table["n"].to_numpy(np.float64))


def _for_r(column: Any) -> Any:
    """A result's column or index level. Text goes as codes, since it repeats in every group."""
    if column.dtype.kind == "b":
        return column.to_numpy()
    if column.dtype.kind in "if":
        # With counts=, n can pass the largest of R's integers.
        numbers = column.to_numpy(np.float64, na_value=np.nan)
        if column.dtype.kind == "f" or (numbers >= 2**31).any():
            return numbers
        return np.nan_to_num(numbers, nan=NA_INTEGER).astype(np.int32)
    coded = pd.Categorical(column)
    return {"levels": coded.categories.to_numpy(object), "codes": coded.codes.astype(np.int32) + 1}
