"""The coverage of each shape of region on the cases of the paper's Tables 7 to 12."""

import numpy as np
import pandas as pd

from benchmarks.paper_tables import bivariate_samples, paper_cells

REPLICATIONS = 20_000


def cases() -> list[tuple[str, int]]:
    cells = paper_cells().query("table >= 7")[["data", "n"]].drop_duplicates()
    return list(cells.itertuples(index=False, name=None))


def box_coverage(table: pd.DataFrame, mean: list[float]) -> float:
    """The share of groups whose bounds hold the mean, from `Regions.to_frame`."""
    low, high = (table[end].to_numpy().reshape(-1, len(mean)) for end in ("low", "high"))
    return float(((low <= mean) & (mean <= high)).all(axis=1).mean())


def main() -> None:
    rng, rows = np.random.default_rng(0), {}
    for name, n in cases():
        samples, mean = bivariate_samples(name, n, REPLICATIONS, rng)
        grouped = samples.groupby("sample").randci
        row = {"rectangle": box_coverage(grouped.region(rng=rng).to_frame(), mean)}
        for label, options in {
            "parallelepiped": {"shape": "parallelepiped"},
            "ellipsoid": {"shape": "ellipsoid"},
            "Hotelling": {"shape": "ellipsoid", "method": "t"},
        }.items():
            regions = grouped.region(**options, rng=rng)
            row[label] = np.mean([region.contains(mean) for region in regions.values()])
            if label == "parallelepiped":
                row["its bounding box"] = box_coverage(regions.to_frame(), mean)
        rows[name, n] = row
    print(pd.DataFrame(rows).T.to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
