"""Our results beside those of R's own functions."""
