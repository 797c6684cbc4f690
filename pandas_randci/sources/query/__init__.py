"""Queries of other engines, which work out the moments themselves. Narwhals writes the SQL."""
