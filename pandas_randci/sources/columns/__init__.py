"""Choosing the value columns, and reading them as floats."""
