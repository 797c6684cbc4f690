"""What the rules ask for, as the aggregates of one query."""

from collections.abc import Sequence
from typing import Any

import narwhals.stable.v2 as nw

from pandas_randci.engine.moments import build_order
from pandas_randci.sources.backend import Job, Products, total_name
from pandas_randci.sources.query.engines import Engine

# The fourth power of a size between these is a float.
_SMALLEST_FACTOR, _LARGEST_FACTOR = 1e-70, 1e70


def indicator(condition: Any) -> Any:
    # A literal such as 1.0 would be a decimal in some engines.
    return nw.when(condition).then(1).otherwise(0).cast(nw.Float64)


class Aggregates:
    """Select `terms`, then aggregate with `sums`. `names` says where each job's entries land."""

    def __init__(self, jobs: Sequence[Job], engine: Engine) -> None:
        self.terms: dict[str, Any] = {}
        self.sums: list[Any] = []
        self.names: list[dict[Any, str]] = []
        self._engine = engine
        for number, job in enumerate(jobs):
            asked = job()
            self._selected: dict[tuple[int, int], Any] = {}
            sums: dict[Any, Any] = {}
            for entry, wanted in asked.items():
                if isinstance(wanted, Products):
                    sums |= self._products(wanted)
                elif wanted.column is None and wanted.where is None:
                    sums[entry] = nw.len().cast(nw.Float64)
                else:
                    total = getattr(self._select(wanted.column, wanted.where), wanted.how)()
                    # An integer would wrap or overflow in later arithmetic.
                    sums[entry] = total.cast(nw.Float64) if wanted.how == "count" else total
            self.names.append({entry: total_name(_word(entry), number) for entry in sums})
            self.sums += [total.alias(self.names[-1][entry]) for entry, total in sums.items()]

    def _select(self, column: Any, where: Any) -> Any:
        """The column where the condition holds, worked out once for all that use it."""
        if (key := (id(column), id(where))) not in self._selected:
            name = f"term{len(self.terms)}"
            if column is None:
                self.terms[name] = indicator(where)
            else:
                self.terms[name] = column if where is None else nw.when(where).then(column)
            self._selected[key] = nw.col(name), column, where  # Alive, so that no id is reused.
        return self._selected[key][0]

    def _products(self, wanted: Products) -> dict[Any, Any]:
        factors = {
            variable: self._select(column, wanted.where)
            for variable, column in wanted.variables.items()
        }
        ranges = {
            (end, variable): getattr(factor, how)()
            for variable, factor in factors.items()
            for end, how in {"lowest": "min", "highest": "max"}.items()
            if wanted.is_raw
        }
        if wanted.repeats is None:
            counted = None if wanted.where is None else self._select(None, wanted.where)
            repeats = None
            count = factors[min(factors)].count() if counted is None else counted.sum()
        else:
            repeats = self._select(wanted.repeats, wanted.where)
            count = repeats.sum()
        if self._engine.stops_at_overflow:  # The rule then sees from the range that it must scale.
            factors = {
                variable: self._select(_within_range(column), wanted.where)
                for variable, column in wanted.variables.items()
            }
        # Built on each other, so that the engine finds what they have in common.
        products: list[Any] = [repeats]
        for earlier, variable in build_order(wanted.exponents):
            before = products[earlier]
            products.append(factors[variable] if before is None else before * factors[variable])
        sums = [count, *(product.sum() for product in products[1:])]
        return ranges | dict(zip(wanted.exponents, sums, strict=True))


def _within_range(factor: Any) -> Any:
    return nw.when(factor.abs().is_between(_SMALLEST_FACTOR, _LARGEST_FACTOR)).then(factor)


def _word(entry: str | tuple[Any, ...]) -> str:
    return entry if isinstance(entry, str) else "of_" + "".join(map(str, entry))
