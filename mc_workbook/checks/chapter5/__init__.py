"""Checks for chapter 5, stochastic processes."""

from mc_workbook.checks.chapter5 import arrivals, chains, prices

__all__ = ["arrivals", "chains", "prices"]
