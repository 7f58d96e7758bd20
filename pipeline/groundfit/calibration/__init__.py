"""From a curve to constants, intervals and a verdict."""
