"""Checks for chapter 6, Monte Carlo integration."""

from mc_workbook.checks.chapter6 import averages, integrals, lab, practice, precision

__all__ = ["averages", "integrals", "lab", "practice", "precision"]
