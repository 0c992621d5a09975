"""Checks for chapter 5, stochastic processes."""

from mc_workbook.checks.chapter5 import arrivals, chains, lab, practice, prices

__all__ = ["arrivals", "chains", "lab", "practice", "prices"]
