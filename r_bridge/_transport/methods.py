"""R's options, methods and distributions as Python's."""

import math
from collections.abc import Callable
from typing import Any

import scipy

import pandas_randci as rc
from pandas_randci.common.checks import suggest
from pandas_randci.common.messages import Message
from pandas_randci.methods.distributions import Distribution
from pandas_randci.methods.registry import PRESETS, choose_method

_METHODS = {
    kind.__name__: kind for kind in (rc.SignFlip, rc.IIDWeights, rc.Multinomial, rc.Bootstrap)
}
# Only for hints: the parameters differ too, so R's names are not taken.
_SCIPY_NAMES = {"lnorm": "lognorm", "chisq": "chi2", "exp": "expon", "weibull": "weibull_min"}


def from_r(sent: Any) -> Any:
    """A vector of length 1 is a scalar; a named list stands for an object."""
    if isinstance(sent, dict):
        return _build(sent)
    if isinstance(sent, list):
        return [from_r(item) for item in sent]
    if sent is None:
        return None
    scalars = [_scalar(value) for value in sent.tolist()]
    return scalars[0] if len(scalars) == 1 else scalars


def options_from_r(sent: Any) -> dict[str, Any]:
    return {name: from_r(value) for name, value in dict(sent).items()}


def describe_method(request: dict[str, Any]) -> str:
    return repr(from_r(request["object"]))


def describe_distribution(request: dict[str, Any]) -> str:
    return str(Distribution(from_r(request["object"])))


def draws(request: dict[str, Any]) -> bool:
    """Whether any of a result's methods uses the seed. All custom methods do."""
    return any(
        label not in PRESETS or bool(choose_method(label).method._family)
        for label in request["methods"]
    )


def _scalar(value: Any) -> Any:
    if value is None:  # R's NA must not pass for NULL, which asks for the default.
        return math.nan
    return (
        int(value) if isinstance(value, float) and value % 1 == 0 and abs(value) <= 2**53 else value
    )


def _build(sent: dict[str, Any]) -> Any:
    kind = sent["kind"].item()
    if kind == "distribution":
        return _distribution(sent)
    if kind == "function":
        return _tabulated(sent)
    return _METHODS[kind](**options_from_r(sent["arguments"]))


def _distribution(sent: dict[str, Any]) -> Any:
    kinds = scipy.stats.rv_continuous | scipy.stats.rv_discrete
    families = {name: law for name, law in vars(scipy.stats).items() if isinstance(law, kinds)}
    name = sent["name"].item()
    if name not in families:
        hint = suggest(_SCIPY_NAMES.get(name, name), sorted(families))
        raise ValueError(Message("SciPy has no distribution {name!r}. ", name=name) + hint)
    family = families[name]
    try:
        return family(*from_r(sent["unnamed"]), **options_from_r(sent["named"]))
    except TypeError as error:
        scale = ["scale"] if isinstance(family, scipy.stats.rv_continuous) else []
        raise TypeError(
            Message("The distribution {name!r} ", name=name)
            + f"needs the parameters ({family.shapes or ''}), and may "
            f"take ({', '.join(['loc', *scale])}). Give each once."
        ) from error


def _tabulated(sent: dict[str, Any]) -> Callable[[int], Any]:
    """R has already called its function at every n: the engine's threads must not call R."""
    table = dict(zip(sent["n"].tolist(), from_r(sent["values"]), strict=True))

    def function(n: int) -> Any:
        return table[n]

    function.__name__ = sent["name"].item()
    return function
