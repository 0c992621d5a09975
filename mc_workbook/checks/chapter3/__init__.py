"""Checks for chapter 3, transformations and mixtures."""

from mc_workbook.checks.chapter3 import lab, practice, recipes

__all__ = ["lab", "practice", "recipes"]
