"""The core's messages, put in R's terms."""

import ast
import json
import re
from collections.abc import Iterable

_QUOTED = re.compile(r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)""")
_SLOT = "\0"
_REWRITES = [
    (r"scipy\.stats\.(\w+)\(", r'randci_distribution("\1", '),
    (r"such as SignFlip\(\)", "such as randci_signflip()"),
    (r"\bIIDWeights\(\) needs", "randci_iid_weights() needs"),
    (r"\bMultinomial\(\) has", "randci_multinomial() has"),
    (r"\binterval\(", "randci_interval("),
    (r"^(difference|lift|weights|coverage) (?=compares|takes|needs)", r"randci_\1() "),
    (r"weights, use weights=", "weights, pass them as weights"),
    (r", and group categorical keys with observed=True", ""),
    (r"\bTrue\b", "TRUE"),
    (r"\bFalse\b", "FALSE"),
    (r"\bNone\b", "NULL"),
    (r"\bnan\b|(?<=set it to )NaN", "NA"),
    (r"\binf\b", "Inf"),
    (r"\b(?:np\.\w+|Timestamp|Timedelta)\(([^()]*)\)", r"\1"),
    (r"(?<=\d)\.0\b", ""),
    (r"\bcolumn 0\b", "the distribution"),  # R's own columns have names.
    (r"\[([^][]*)\]", r"c(\1)"),
    (r"\bbounds=\(", "bounds=c("),
    (r"(?<=\w)=(?=[ ,:]|\.(?![\d.]))", ""),
    (r"(?<=\w)=", " = "),
]


def in_r_terms(message: str) -> str:
    """Quoted text may be the user's own, so only its quotation marks change."""
    quoted = iter(_QUOTED.findall(message))
    prose = _QUOTED.sub(_SLOT, message)
    for pattern, replacement in _REWRITES:
        prose = re.sub(pattern, replacement, prose)
    return re.sub(_SLOT, lambda _: _in_double_quotes(next(quoted)), prose)


def noting_seconds(message: str, durations: Iterable[str]) -> str:
    """The core gets a difftime as plain seconds, so it cannot name their unit itself."""
    for label in durations:
        message = message.replace(f"{label!r}, outside", f"{label!r} (in seconds), outside")
    return message


def _in_double_quotes(literal: str) -> str:
    try:
        text = ast.literal_eval(literal)
    except (SyntaxError, ValueError):
        return literal
    return '"' + "".join(map(_escaped, text)) + '"'


def _escaped(character: str) -> str:
    """R reads the escapes of JSON."""
    is_plain = character.isprintable() and character not in '"\\'
    return character if is_plain else json.dumps(character).removeprefix('"').removesuffix('"')
