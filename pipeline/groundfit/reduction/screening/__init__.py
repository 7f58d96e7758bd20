"""Judges the readings once, by one table of rules, before any law is fitted."""
