"""Bytes to text, text to a grid of cells, grids to tables, tables to channels and records."""
