"""The coverage and size of each shape of region on the cases of the paper's Tables 7 to 12."""

import numpy as np
import pandas as pd

from benchmarks.paper_tables import bivariate_samples, paper_cells

REPLICATIONS = 20_000
SHAPES = {
    "rectangle": {},
    "parallelepiped": {"shape": "parallelepiped"},
    "ellipsoid": {"shape": "ellipsoid"},
    "Hotelling": {"shape": "ellipsoid", "method": "t"},
}


def cases() -> list[tuple[str, int]]:
    cells = paper_cells().query("table >= 7")[["data", "n"]].drop_duplicates()
    return list(cells.itertuples(index=False, name=None))


def box_coverage(table: pd.DataFrame, mean: list[float]) -> float:
    """The share of groups whose bounds hold the mean, from `Regions.to_frame`."""
    low, high = (table[end].to_numpy().reshape(-1, len(mean)) for end in ("low", "high"))
    return float(((low <= mean) & (mean <= high)).all(axis=1).mean())


def main() -> None:
    rng, coverages, sizes = np.random.default_rng(0), {}, {}
    for name, n in cases():
        samples, mean = bivariate_samples(name, n, REPLICATIONS, rng)
        covered, volumes = {}, {}
        for label, options in SHAPES.items():
            regions = samples.randci.region(by="sample", **options, rng=rng)
            each = list(regions.values())
            covered[label] = np.mean([region.contains(mean) for region in each])
            volumes[label] = np.array([region.volume for region in each])
            if label == "parallelepiped":
                covered["its bounding box"] = box_coverage(regions.to_frame(), mean)
        coverages[name, n] = covered
        sizes[name, n] = {
            k: np.median(volume / volumes["Hotelling"]) for k, volume in volumes.items()
        }
    print("Coverage\n", pd.DataFrame(coverages).T.to_string(float_format="{:.3f}".format))
    print("\nMedian area over Hotelling's\n", pd.DataFrame(sizes).T.round(1).to_string())


if __name__ == "__main__":
    main()
