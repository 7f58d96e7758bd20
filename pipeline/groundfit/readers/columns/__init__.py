"""Gives each column its numbers, its unit and its role."""

from groundfit.readers import calendar as calendar
from groundfit.readers import vocabulary as vocabulary
