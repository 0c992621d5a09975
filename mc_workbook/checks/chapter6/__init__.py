"""Checks for chapter 6, Monte Carlo integration."""

from mc_workbook.checks.chapter6 import averages, integrals, precision

__all__ = ["averages", "integrals", "precision"]
