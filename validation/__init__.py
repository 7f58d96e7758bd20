"""Measures groundfit against outside data and simulated truths. Run by `make validate`."""
