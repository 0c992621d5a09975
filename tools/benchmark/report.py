"""Print results as Markdown tables, and keep the list of targets that were missed."""

missed: list[str] = []


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    shown = (
        f"{cell:.{0 if cell >= 20 else 1 if cell >= 3 else 2}f}"
        if isinstance(cell, float)
        else str(cell)
        for cell in cells
    )
    print(f"| {' | '.join(shown)} |", flush=True)


def at_most(what: str, value: float, limit: float) -> None:
    if not value <= limit:
        missed.append(f"{what}: {value:.3g}, against at most {limit:.3g}")


def at_least(what: str, value: float, limit: float) -> None:
    if not value >= limit:
        missed.append(f"{what}: {value:.3g}, against at least {limit:.3g}")
