"""What was replaced or sent out. The folder `archive/` only grows."""
