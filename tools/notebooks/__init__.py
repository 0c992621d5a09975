"""Run, refresh and inspect the notebooks, with no browser."""
