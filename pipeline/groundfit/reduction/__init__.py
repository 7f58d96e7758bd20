"""From a record to the points that a model is fitted to."""
