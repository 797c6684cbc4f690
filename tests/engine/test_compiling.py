"""Numba's cache, and running without Numba's compiler."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import pandas_randci as rc
from tests.support import run_python

pytestmark = pytest.mark.slow

# The kernel lies in one file, and the constants that it inlines lie in another.
KERNEL_AND_PYTHON = """
import numpy as np
from pandas_randci.engine import hash_kernels, splitmix
hashes, byte = np.ones(1, np.uint64), np.full(1, 7, np.uint8)
plain = splitmix.word(hashes, byte.astype(np.uint64))
hash_kernels.hash_bytes(hashes, byte, np.arange(2))
print(hashes[0], plain[0], len(hash_kernels.hash_bytes.stats.cache_hits))
"""


def test_a_cached_kernel_follows_a_change_in_a_file_that_it_inlines(tmp_path):
    package = tmp_path / "pandas_randci"
    for layer in ("common", "engine"):
        source = Path(rc.__file__).parent / layer
        shutil.copytree(source, package / layer, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").touch()
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}

    def run():
        return run_python(KERNEL_AND_PYTHON, cwd=tmp_path, env=os.environ | settings).split()

    old, _, _ = run()
    assert run() == [old, old, "1"]
    constants = package / "engine" / "splitmix.py"
    constants.write_text(constants.read_text().replace("0x9E3779B97F4A7C15", "0x9E3779B97F4A7C17"))
    compiled, plain, _ = run()
    assert compiled == plain != old


CALLS = """
import numpy as np, pandas as pd, pyarrow as pa, pandas_randci as rc
rows = np.arange(100_000)
many = pd.DataFrame({"dense": rows // 2, "x": np.random.default_rng(0).lognormal(size=len(rows))})
long = many[:50_000].assign(sparse=lambda df: df["dense"] % 3 * 10**15)
long["text"] = long["sparse"].astype("string[pyarrow]")
few = long[:60]
tables = [
    rc.interval(many, "x", by="dense", method="t")[::997],
    rc.interval(long, "x", by=["text", "sparse"], method="t"),
    rc.interval(pa.table(few).to_reader(), "x", by="text", rng=1),
    rc.lift(few, "x", by="text", cluster="dense"),
    rc.region(few, ["x", "dense"], shape="ellipsoid", rng=1).bounds,
    rc.compare(few, "x", methods=["multinomial", "chi2", rc.Bootstrap("bca", 199)], rng=1),
    rc.interval(few, "x", method="bounded", bounds=(0, 50)),
]
found = np.concatenate([table[["low", "high"]].to_numpy().ravel() for table in tables])
"""


def test_the_results_are_the_same_without_the_compiler():
    compiled = {}
    exec(CALLS, compiled)
    code = f"import warnings; warnings.simplefilter('error', RuntimeWarning)\n{CALLS}print(*found)"
    printed = run_python(code, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    np.testing.assert_allclose(np.array(printed.split(), float), compiled["found"], rtol=1e-9)
