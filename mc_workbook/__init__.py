"""What runs the Monte Carlo Workbook. Notebooks reach it through `helpers`; none is public."""

# With this environment variable set, a panel raises the errors that it would otherwise only show.
STRICT = "MC_WORKBOOK_STRICT"
