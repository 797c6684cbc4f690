import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.support import ends


def test_each_methods_rows_are_its_interval(claims):
    options = {"by": "plan", "confidence_level": 0.9, "simultaneous": True, "rng": 1}
    table = claims.randci.compare(**options)
    assert table.index.names == ["plan", "column", "method"]
    student = np.diff(ends(claims.randci.interval(method="t", **options)))
    assert len(table.attrs["method"]) == 6
    for method in table.attrs["method"]:
        own, expected = (
            table.xs(method, level="method"),
            rc.interval(claims, method=method, **options),
        )
        assert_frame_equal(own.drop(columns="width_ratio"), expected)
        assert_allclose(own["width_ratio"], (np.diff(ends(expected)) / student)[:, 0])


def test_method_objects_are_labelled_and_t_need_not_be_listed(claims):
    table = rc.compare(claims["cost"], methods=[rc.SignFlip(0.1), rc.Multinomial(srf=0.2)])
    assert list(table.index.unique("method")) == ["SignFlip(fraction=0.1)", "Multinomial(srf=0.2)"]
    assert (table["width_ratio"] > 1).all()


def test_bounds_clip_every_method_and_count_each_mean_once(claims):
    with pytest.warns(rc.RandCIWarning, match="^1 sample mean"):
        table = claims.randci.compare("cost", bounds=(0, 1), rng=1)
    assert (table["high"] == 1).all()


def test_a_one_sided_width_runs_from_the_mean():
    table = rc.compare(range(10), methods="z", alternative="less", confidence_level=0.975)
    assert_allclose(table["width_ratio"], 1.959964 / 2.262157, rtol=1e-6)


@pytest.mark.parametrize(
    ("methods", "message"), [([], "empty"), (["t", "t"], "twice"), (["hal"], "Did you mean 'hall'")]
)
def test_bad_methods_are_named(claims, methods, message):
    with pytest.raises(ValueError, match=f"methods.*{message}"):
        claims.randci.compare(methods=methods)
