"""How an answer is run and judged. The course's own checks are in `mc_workbook.checks`."""
