"""pandas, Arrow and Dask data, turned into values, group codes and keys. Private."""
