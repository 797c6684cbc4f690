"""A result that R sends back, to be put in words or laid out for a plot by Python's own rules."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

import pandas_randci as rc
from pandas_randci.plotting import _estimates, _forest_layout, _line
from pandas_randci.plotting._canvas import series_styles
from pandas_randci.plotting._positions import Positions
from pandas_randci.results.reading_back import first_figures, split_keys
from pandas_randci.results.result_table import in_data_units


def report(request: dict[str, Any]) -> dict[str, Any]:
    """The keys stay in R, where they keep their class."""
    table = _table(request)
    text = rc.report(table)
    keys = table.shape[1] - split_keys(table)[1].shape[1]
    cells = {name: column.to_numpy(object) for name, column in text.iloc[:, keys:].items()}
    return {"keys": keys, "cells": cells}


def forest(request: dict[str, Any]) -> Any:
    hue, panels, text = _names(request["hue"]), _names(request["panels"]), request["text"].item()
    return _plain(_forest_layout.arrange(_table(request), hue=hue, panels=panels, text=text))


def line(request: dict[str, Any]) -> Any:
    rows = _estimates.read(_table(request), "line", None)
    along = Positions(rows.key(request["along"].item(), "along"), request["places"])
    return _plain(_line.arrange(rows, along, _names(request["hue"])))


def styles(request: dict[str, Any]) -> Any:
    return series_styles(request["names"], are_methods=request["are_methods"].item())


def _names(sent: Any) -> list[str] | None:
    return None if sent is None else list(sent)


def _table(request: dict[str, Any]) -> pd.DataFrame:
    """As with as_index=False."""
    columns = {}
    for name, values in request["columns"].items():
        if name in request["durations"]:
            values = in_data_units(values, np.ones(len(values), bool))
        columns[name] = pd.Series(values).convert_dtypes(convert_string=False)
    table = pd.DataFrame(columns)
    if table.columns[0] in first_figures(table):  # With no keys, row numbers would name the rows.
        table.index = pd.Index([""] * len(table))
    sent = request["attributes"]
    table.attrs = {name: _attribute(name, value) for name, value in sent.items()}
    return table


def _attribute(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _attribute(key, part) for key, part in value.items()}
    if value is None:
        return None
    if name == "method":
        return list(value)
    return int(value.item()) if name == "seed" else value.item()


def _plain(value: Any) -> Any:
    """Lists of text or of numbers become vectors."""
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        is_nested = any(map(dataclasses.is_dataclass, value))
        return list(map(_plain, value)) if is_nested else np.array(value)
    return value
