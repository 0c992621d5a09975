"""Checks for chapter 8, Monte Carlo inference."""

from mc_workbook.checking.registry import exercise  # a released import path leads here
from mc_workbook.checks.chapter8 import lab, pictures, practice, studies

__all__ = ["exercise", "lab", "pictures", "practice", "studies"]
