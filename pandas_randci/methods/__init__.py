"""Formulas on arrays of per-group sums, one file per family. Private; no pandas."""
