"""The checks of the course's exercises: a file for each unit of `mc_workbook.contents`."""
