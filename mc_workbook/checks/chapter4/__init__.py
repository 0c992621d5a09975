"""Checks for chapter 4, the multivariate normal."""

from mc_workbook.checks.chapter4 import density, dependence, factors, flood

__all__ = ["density", "dependence", "factors", "flood"]
