"""What the rules ask for, as the aggregates of one query."""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import narwhals.stable.v2 as nw

from pandas_randci.engine.moments import build_order
from pandas_randci.sources.backend import Asked, Products, Total, total_name
from pandas_randci.sources.query.engines import Engine

LEFT_OUT = "left_out"
# The fourth power of a size between these is a float.
_SMALLEST_FACTOR, _LARGEST_FACTOR = 1e-70, 1e70


def indicator(condition: Any) -> Any:
    # A literal such as 1.0 would be a decimal in some engines.
    return nw.when(condition).then(1).otherwise(0).cast(nw.Float64)


def on_all_rows(jobs: Sequence[Asked]) -> list[Asked] | None:
    """The jobs with no row left out of their products, and one more that says if any should be.

    Metrics then share the powers of the columns that they have in common: 0.6 of the time for ten
    metrics in DuckDB. None if too few are shared to be worth the risk of a second scan.
    """
    every = [wanted for asked in jobs for wanted in asked.values() if isinstance(wanted, Products)]
    uses = Counter(id(column) for wanted in every for column in wanted.variables.values())
    masked = [wanted for wanted in every if wanted.where is not None]
    are_shared = [uses[id(column)] > 1 for wanted in masked for column in wanted.variables.values()]
    if 2 * sum(are_shared) <= len(are_shared):
        return None
    is_whole = nw.all_horizontal(*(wanted.where for wanted in masked), ignore_nulls=False)
    unmasked = [
        {
            entry: wanted._replace(where=None) if isinstance(wanted, Products) else wanted
            for entry, wanted in asked.items()
        }
        for asked in jobs
    ]
    return [*unmasked, {LEFT_OUT: Total("max", 1 - indicator(is_whole))}]


class Aggregates:
    """Select `terms`, then aggregate with `sums`. `names` says where each job's entries land."""

    def __init__(self, jobs: Sequence[Asked], engine: Engine) -> None:
        self.terms: dict[str, Any] = {}
        self.names: list[dict[Any, str]] = []
        self._engine = engine
        self._made: dict[tuple[Any, ...], Any] = {}
        distinct: dict[int, tuple[str, Any]] = {}
        for number, asked in enumerate(jobs):
            sums: dict[Any, Any] = {}
            for entry, wanted in asked.items():
                if isinstance(wanted, Products):
                    sums |= self._products(wanted)
                else:
                    sums[entry] = self._total(wanted)
            for entry, total in sums.items():
                distinct.setdefault(id(total), (total_name(_word(entry), number), total))
            self.names.append({entry: distinct[id(total)][0] for entry, total in sums.items()})
        self.sums = [total.alias(name) for name, total in distinct.values()]

    def _once(self, function: Callable[..., Any], *operands: Any) -> Any:
        """The same expression for all that ask for it, so that it is worked out once."""
        if (key := (function, *map(id, operands))) not in self._made:
            self._made[key] = function(*operands), operands  # Alive, so that no id is reused.
        return self._made[key][0]

    def _select(self, column: Any, where: Any) -> Any:
        """The column where the condition holds."""
        return self._once(self._new_term, column, where)

    def _new_term(self, column: Any, where: Any) -> Any:
        name = f"term{len(self.terms)}"
        if column is None:
            self.terms[name] = indicator(where)
        else:
            self.terms[name] = column if where is None else nw.when(where).then(column)
        return nw.col(name)

    def _total(self, wanted: Total) -> Any:
        if wanted.column is None and wanted.where is None:
            return nw.len().cast(nw.Float64)
        total = getattr(self._select(wanted.column, wanted.where), wanted.how)()
        # An integer would wrap or overflow in later arithmetic.
        return total.cast(nw.Float64) if wanted.how == "count" else total

    def _products(self, wanted: Products) -> dict[Any, Any]:
        factors = {
            variable: self._select(column, wanted.where)
            for variable, column in wanted.variables.items()
        }
        ranges = {
            (end, variable): self._once(how, factor)
            for variable, factor in factors.items()
            for end, how in {"lowest": nw.Expr.min, "highest": nw.Expr.max}.items()
            if wanted.is_raw
        }
        if wanted.repeats is None and wanted.where is None:
            count = self._once(nw.Expr.count, factors[min(factors)])
        else:
            count = self._once(nw.Expr.sum, self._select(wanted.repeats, wanted.where))
        if self._engine.stops_at_overflow:  # The rule then sees from the range that it must scale.
            factors = {
                variable: self._select(self._once(_within_range, column), wanted.where)
                for variable, column in wanted.variables.items()
            }
        # Built on each other, so that the engine finds what they have in common.
        products = [None if wanted.repeats is None else self._select(wanted.repeats, wanted.where)]
        for earlier, variable in build_order(wanted.exponents):
            before, factor = products[earlier], factors[variable]
            products.append(factor if before is None else self._once(operator.mul, before, factor))
        sums = [count, *(self._once(nw.Expr.sum, product) for product in products[1:])]
        return ranges | dict(zip(wanted.exponents, sums, strict=True))


def _within_range(factor: Any) -> Any:
    return nw.when(factor.abs().is_between(_SMALLEST_FACTOR, _LARGEST_FACTOR)).then(factor)


def _word(entry: str | tuple[Any, ...]) -> str:
    return entry if isinstance(entry, str) else "of_" + "".join(map(str, entry))
