"""One face for SciPy's two families of distribution objects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pandas_randci.common.arrays import Floats
from pandas_randci.common.messages import either
from pandas_randci.engine.threads import map_threads, slices

_QUANTILES_PER_TASK = 50_000


def is_distribution(candidate: object) -> bool:
    return hasattr(type(candidate), "ppf") or hasattr(type(candidate), "icdf")


@dataclass(frozen=True)
class Distribution:
    law: Any

    def moments(self) -> tuple[float, float, float, float]:
        """Mean, variance, skewness and excess kurtosis; NaN or inf where there is none."""
        law = self.law
        try:
            with np.errstate(all="ignore"):
                if hasattr(law, "ppf"):
                    found = law.stats(moments="mvsk")
                else:
                    found = law.mean(), law.variance(), law.skewness(), law.kurtosis() - 3
        except TypeError as error:
            raise TypeError(
                "The distribution lacks its parameters. Give them, as in "
                + either("scipy.stats.chi2(7).", 'randci_distribution("chi2", 7).')
            ) from error
        if any(np.ndim(moment) for moment in found):
            raise ValueError("The distribution has array parameters. Give single numbers.")
        mean, variance, skewness, kurtosis = map(float, found)
        return mean, variance, skewness, kurtosis

    def draw(self, uniforms: Floats) -> Floats:
        """Overwrite `uniforms` with their quantiles, which unlike ``rvs`` no release can change."""
        quantile = self.law.ppf if hasattr(self.law, "ppf") else self.law.icdf

        def fill(block: slice) -> None:
            uniforms[block] = quantile(uniforms[block])

        map_threads(fill, slices(len(uniforms), _QUANTILES_PER_TASK))
        return uniforms

    def __str__(self) -> str:
        law = self.law
        if not hasattr(law, "ppf"):
            return str(law)
        arguments = [f"{value}" for value in getattr(law, "args", ())]
        arguments += [f"{name}={value}" for name, value in getattr(law, "kwds", {}).items()]
        return f"{getattr(law, 'dist', law).name}({', '.join(arguments)})"
