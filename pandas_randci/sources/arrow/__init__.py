"""Arrow tables, streams and data sets."""
