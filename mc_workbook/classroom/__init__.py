"""The `mc-workbook` command, and the folders that it fills."""
