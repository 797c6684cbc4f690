"""Numbers as text, with no more digits than their interval supports."""

import math

_PLAIN_DIGITS = 4
_MOST_DIGITS = 14
# Outside these powers of ten, a number is easier to read with an exponent.
_PLAIN_POWERS = range(-5, 15)


def precision(low: float, estimate: float, high: float) -> float:
    """The length of which two digits are worth showing; NaN if the interval gives none.

    It is the width, or down to a tenth of it where one end is much nearer than the other.
    """
    arms = [abs(end - estimate) for end in (low, high) if math.isfinite(end - estimate)]
    width = high - low
    if not math.isfinite(width):
        return 2 * arms[0] if arms else math.nan
    return min(width, max(2 * min(arms, default=width), width / 10))


def interval_text(
    low: float,
    estimate: float,
    high: float,
    length: float,
    *,
    signed: bool = False,
    suffix: str = "",
) -> str:
    """Such as "248 (167 to 381)"."""
    start, middle, end = (
        number_text(number, length, signed=signed, suffix=suffix)
        for number in (low, estimate, high)
    )
    if not (start and end):
        return middle and f"{middle} (no interval)"
    return f"{middle} ({start} to {end})".lstrip()


def number_text(
    number: float, length: float = math.nan, *, signed: bool = False, suffix: str = ""
) -> str:
    """Rounded to two digits of `length`, or without one to four of its own. NaN is empty."""
    if math.isnan(number):
        return ""
    sign = "−" if number < 0 else "+" if signed and number > 0 else ""
    if math.isinf(number):
        return f"{sign}∞"
    return sign + _unsigned(abs(number), length) + suffix if number else f"0{suffix}"


def _unsigned(size: float, length: float) -> str:
    power = _power(size)
    has_length = size * 10.0**-_MOST_DIGITS < length < math.inf
    if has_length:
        last = _power(length) - 1
        if last > 0:  # A zero before the point looks like a digit, so more digits stay there.
            last = max(0, min(last - 1, power - 1))
    else:
        last = power + 1 - _PLAIN_DIGITS
        last = min(last, 0) if power in _PLAIN_POWERS else last
    # An end near 0 keeps a digit, since its side of 0 is what readers look for.
    if last > power and (round(size, -last) == 0 or power not in _PLAIN_POWERS):
        last = power
    if power in _PLAIN_POWERS:
        digits, exponent = f"{round(size, -last):,.{max(0, -last)}f}", ""
    else:
        digits, _, shift = f"{size:.{power - last}e}".partition("e")
        exponent = f"e{int(shift)}".replace("-", "−")
    if "." in digits and not has_length:
        digits = digits.rstrip("0").rstrip(".")
    return digits + exponent


def _power(size: float) -> int:
    return math.floor(math.log10(size))


def pvalue_text(pvalue: float) -> str:
    if math.isnan(pvalue):
        return ""
    return "<0.001" if pvalue < 0.001 else f"{pvalue:.{3 if pvalue < 0.1 else 2}f}"
