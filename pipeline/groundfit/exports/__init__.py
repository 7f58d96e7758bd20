"""A parameter set as the files that other programs load. The same set gives the same bytes."""
