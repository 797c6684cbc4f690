"""The R bridge."""
