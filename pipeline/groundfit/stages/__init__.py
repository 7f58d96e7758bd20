"""The six stages. Each task is a function of its arguments, so their hash says if it is stale."""
