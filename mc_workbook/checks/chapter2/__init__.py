"""Checks for chapter 2, inverse and rejection sampling."""

from mc_workbook.checks.chapter2 import lab, practice, samplers

__all__ = ["lab", "practice", "samplers"]
