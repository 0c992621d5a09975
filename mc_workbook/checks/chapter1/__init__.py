"""Checks for chapter 1, pseudo-random numbers."""

from mc_workbook.checks.chapter1 import casino, games, goodness_of_fit

__all__ = ["casino", "games", "goodness_of_fit"]
