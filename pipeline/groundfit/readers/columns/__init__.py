"""Gives each column its numbers, its unit and its role."""
