"""Checks for chapter 7, variance reduction.

The right mean is never enough here. Each simulation must also keep to a budget of evaluations,
have less variance than plain sampling, and report the standard error that it really has.
"""

from mc_workbook.checks.chapter7 import correlation, designs, importance, lab, pictures, practice

__all__ = ["correlation", "designs", "importance", "lab", "pictures", "practice"]
