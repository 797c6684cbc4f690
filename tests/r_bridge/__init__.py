"""Tests that need R. A package, so that its conftest does not clash with the one above."""
