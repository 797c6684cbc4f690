"""The methods that have a name."""

import functools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import scipy

from pandas_randci.common.checks import check_choice
from pandas_randci.common.messages import Message
from pandas_randci.methods.base import Method
from pandas_randci.methods.bootstrap import KINDS, Bootstrap
from pandas_randci.methods.bounded import Bounded
from pandas_randci.methods.calibrated import Calibrated
from pandas_randci.methods.classical import StudentT, Z
from pandas_randci.methods.iid import IIDWeights
from pandas_randci.methods.moderated import Moderated
from pandas_randci.methods.multinomial import Multinomial
from pandas_randci.methods.signflip import Hall, SignFlip

# Built on first use, since some need scipy.stats, which is slow to import.
PRESETS: dict[str, Callable[[], Method]] = {
    "signflip": SignFlip,
    "calibrated": Calibrated,
    "moderated": Moderated,
    "bounded": Bounded,
    "multinomial": Multinomial,
    "multinomial-limit": lambda: Multinomial(limit=True),
    "chi2": lambda: IIDWeights(scipy.stats.chi2(7), window=9.3),
    "bernoulli": lambda: IIDWeights(scipy.stats.bernoulli(1 / 3), window=0.58),
    "gaussian": lambda: IIDWeights(scipy.stats.norm(), window=0.0),
    "z": Z,
    "t": StudentT,
    "hall": Hall,
    **{kind: functools.partial(Bootstrap, kind) for kind in KINDS},
}


class Chosen(NamedTuple):
    label: str
    method: Method


@functools.cache
def _preset(name: str) -> Method:
    return PRESETS[name]()


def choose_method(method: object, argument: str = "method") -> Chosen:
    if isinstance(method, Method):
        return Chosen(repr(method), method)
    if not isinstance(method, str):
        raise TypeError(
            Message(
                "{argument!a} must be a name such as {'signflip'} or a method object such as "
                "{SignFlip()}, not {given!r}.",
                argument=argument,
                given=method,
            )
        )
    return Chosen(method, _preset(check_choice(argument, method, PRESETS)))


def choose_methods(methods: object) -> list[Chosen]:
    many = isinstance(methods, Iterable) and not isinstance(methods, str)
    listed = list(methods) if many and isinstance(methods, Iterable) else [methods]
    chosen = [choose_method(method, "methods") for method in listed]
    labels = [label for label, _ in chosen]
    if not labels:
        raise ValueError(
            Message("methods is empty. Name at least one, such as {['signflip', 't']}.")
        )
    for label in labels:
        if labels.count(label) > 1:
            raise ValueError(
                Message("methods names {label!r} twice. List each method once.", label=label)
            )
    return chosen
