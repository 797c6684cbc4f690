"""The options that say what is averaged, and over which units."""

from dataclasses import dataclass
from typing import Any

from pandas_randci.engine.sums import Request

NUMERIC_OPTIONS = ("per", "weights", "counts", "covariate")
_NOT_WITH_PAIRED = {
    "cluster": "paired= already makes one unit of the rows that share it",
    "weights": "a pair's two sides may weigh differently. Take each unit's difference yourself, "
    "and pass that to interval() with weights=",
    "covariate": "what a unit had beforehand already cancels in its difference",
}


@dataclass(frozen=True, eq=False)
class Design:
    """Each option is None, a column's label, or values to match to the rows."""

    per: Any = None
    weights: Any = None
    counts: Any = None
    cluster: Any = None
    covariate: Any = None
    paired: Any = None
    within: Any = None
    compares_groups: bool = False

    def __post_init__(self) -> None:
        for name, why in _NOT_WITH_PAIRED.items():
            if self.paired is not None and getattr(self, name) is not None:
                raise ValueError(f"paired= does not go with {name}=: {why}. Leave out one of them.")

    @property
    def numeric(self) -> dict[str, Any]:
        return self._given(*NUMERIC_OPTIONS)

    @property
    def is_plain(self) -> bool:
        return not self.numeric and self.unit is None

    @property
    def unit(self) -> tuple[str, Any] | None:
        """The name and the value of the option that joins rows into units."""
        return next(iter(self._given("cluster", "paired").items()), None)

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def check(self, label: str, request: Request) -> None:
        """Refuse a method that cannot serve these options."""
        given = self._given(*NUMERIC_OPTIONS, "cluster", "paired")
        if given and request.keep_rows:
            raise ValueError(
                f"method={label!r} works on plain rows, and does not take {next(iter(given))}=. "
                "Use method='calibrated'."
            )
        if self.counts is not None and request.draw is not None:
            raise ValueError(
                f"method={label!r} draws a weight for each row, so it does not take counts=. Use "
                "method='calibrated', 'hall' or 't'."
            )


PLAIN = Design()
