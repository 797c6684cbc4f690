"""Titles, labels and legends. All text goes through here, so none is ever read as markup."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pandas_randci.methods.registry import PRESETS, choose_method
from pandas_randci.plotting._canvas import GREY
from pandas_randci.results.reading_back import percent

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_LINE_LENGTH = 64
_LEGEND_LINE_LENGTH = 40


def plain(text: str) -> str:
    """Escapes outlast a redraw, which makes new tick labels and forgets ``parse_math=False``."""
    from matplotlib import rcParams

    return text.replace("$", r"\$") if rcParams["text.parse_math"] else text


def wrapped(text: str, length: int = _LINE_LENGTH) -> str:
    return "\n".join(textwrap.fill(line, length) for line in text.splitlines())


def label(
    ax: "Axes", *, title: str = "", x: str = "", y: str = "", pad: float | None = None
) -> None:
    if title:
        ax.set_title(plain(wrapped(title)), fontsize="medium", pad=pad, usetex=False)
    if x:
        ax.set_xlabel(plain(x), usetex=False)
    if y:
        ax.set_ylabel(plain(y), usetex=False)


def label_rows(ax: "Axes", positions: Sequence[float], names: Sequence[str]) -> None:
    ax.set_yticks(positions, [plain(name) for name in names], usetex=False)
    ax.tick_params(axis="y", length=0)


def name_panel(ax: "Axes", name: str) -> None:
    ax.set_title(plain(name), loc="left", pad=3, fontsize="medium", weight="bold", usetex=False)


def beside(ax: "Axes", text: str, y: float, offset: float, **placement: Any) -> None:
    """Text that ends `offset` points to the right of the axes."""
    shift: dict[str, Any] = {"xytext": (offset, 0), "textcoords": "offset points", "ha": "right"}
    ax.annotate(plain(text), (1, y), usetex=False, **shift, **placement)


def remark(ax: "Axes", text: str, point: tuple[float, float], **placement: Any) -> None:
    ax.annotate(plain(text), point, color=GREY, fontsize="small", usetex=False, **placement)


def tag(ax: "Axes", text: str, point: tuple[float, float]) -> None:
    """Name a point."""
    remark(ax, text, point, xytext=(6, 4), textcoords="offset points")


def list_undrawn(ax: "Axes", rows: Sequence[str]) -> None:
    """Say below the axes which rows have no place on them."""
    if rows:
        more = f"; and {len(rows) - 6} more" if len(rows) > 6 else ""
        text = textwrap.fill(f"No finite figures: {'; '.join(rows[:6])}{more}", _LINE_LENGTH)
        below = {"xycoords": ax.xaxis.label, "xytext": (0, -4), "textcoords": "offset points"}
        remark(ax, text, (0.5, 0), ha="center", va="top", **below)


def legend(
    ax: "Axes",
    entries: Sequence[tuple["Artist", str]],
    title: str = "",
    beyond: float = 0,
    **placement: Any,
) -> None:
    """By default `beyond` points beside the axes, if the figure's layout makes room there."""
    from matplotlib.transforms import ScaledTranslation

    figure: Any = ax.figure
    if not placement and figure.get_layout_engine() is not None:
        placement = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
        shift = ScaledTranslation(beyond / 72, 0, figure.dpi_scale_trans)
        placement["bbox_transform"] = ax.transAxes + shift
    # Before 3.10 Matplotlib drops a label that starts with "_", so the labels go in afterwards.
    box = ax.legend(
        [artist for artist, _ in entries], ["-"] * len(entries), fontsize="small", **placement
    )
    if title:
        box.set_title(plain(wrapped(title, _LEGEND_LINE_LENGTH)))
        box.get_title().set(fontsize="small", usetex=False)
    for text, (_, name) in zip(box.get_texts(), entries, strict=True):
        text.set(text=plain(textwrap.fill(name, _LEGEND_LINE_LENGTH)), usetex=False)


def title(heading: str, *details: str) -> str:
    """The heading, and below it what holds for every row."""
    return f"{heading}\n{'; '.join(filter(None, details))}".rstrip()


def heading(subject: str, attrs: Mapping[Any, Any], methods: Sequence[str]) -> str:
    """Such as "95% confidence intervals (signflip, seed 1)". Several methods need a legend."""
    level, seed = attrs.get("confidence_level"), attrs.get("seed")
    text = subject[0].upper() + subject[1:] if level is None else f"{percent(level)} {subject}"
    details = list(methods) if len(methods) == 1 else []
    # A table cut from one of several methods may not say which of them is left.
    possible = methods or attrs.get("method")
    if seed is not None and (not possible or any(map(_uses_seed, possible))):
        details.append(f"seed {seed}")
    if not details:
        return text
    aside = f"({', '.join(details)})"
    return (" " if len(text + aside) < _LINE_LENGTH else "\n").join([text, aside])


def _uses_seed(method: str) -> bool:
    return method not in PRESETS or bool(choose_method(method).method._family)
