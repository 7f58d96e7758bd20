"""A footing test: several files to one record, gauges to a rigid motion, cells to pressures."""
