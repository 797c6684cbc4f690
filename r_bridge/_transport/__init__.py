"""Carrying R's requests to the public functions, and their results back."""
