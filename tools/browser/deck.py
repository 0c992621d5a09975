"""Present a notebook that is open in the browser, and measure each of its slides."""

from collections.abc import Iterator
from dataclasses import dataclass

from tools.browser import RUN_PATIENCE
from tools.browser.notebook import Notebook

SLIDE_TYPES = ("slide", "fragment", "skip")

# Answers are unfolded for the measuring, since the lecturer will unfold them.
_MEASURE = """(() => {
    const cells = arg.map(index => nb.content.widgets[index].node);
    const within = selector => cells.flatMap(cell => [...cell.querySelectorAll(selector)]);
    within('details').forEach(details => details.open = true);
    const frame = nb.content.node.querySelector('.jp-WindowedPanel-outer');
    const margin = parseFloat(getComputedStyle(frame).paddingBottom);
    const bottom = cells.at(-1).getBoundingClientRect().bottom + frame.scrollTop;
    const edge = cells[0].getBoundingClientRect().right;
    const scrolling = within('.cm-scroller, .jp-RenderedHTMLCommon, .jp-OutputArea-output, pre');
    const wide = within('mjx-math, table, img, .mc-panel .jupyter-widgets');
    return {
        spare: Math.floor(innerHeight - margin - bottom),
        too_wide: Math.floor(Math.max(
            0,
            ...scrolling.map(box => box.scrollWidth - box.clientWidth),
            ...wide.map(box => box.getBoundingClientRect().right - edge),
        )),
        text: cells.map(cell => cell.innerText).join('\\n').trim(),
        pictures: within('img').filter(image => image.naturalWidth && image.clientHeight).length,
    };
})()"""


@dataclass(frozen=True)
class Slide:
    number: int  # from 1
    cells: list[int]
    spare: int  # pixels left below the last cell; negative if it overflows
    too_wide: int  # pixels cut off at the right
    text: str
    pictures: int

    def __str__(self) -> str:
        title = self.text.partition("\n")[0][:50]
        return f"slide {self.number} (cells {self.cells}, {title!r})"

    def faults(self) -> list[str]:
        found = []
        if self.spare < 0:
            found.append(f"{self} overflows: {-self.spare} px too tall")
        if self.too_wide > 1:
            found.append(f"{self} overflows: {self.too_wide} px too wide")
        if not self.text and not self.pictures:
            found.append(f"{self} is empty")
        return found


def slide_types(notebook: Notebook) -> list[str | None]:
    return [cell["metadata"].get("slideshow", {}).get("slide_type") for cell in notebook.cells()]


def metadata_faults(types: list[str | None]) -> list[str]:
    """Where the cells' slide types would give a dead key press, a lost cell or a blank screen."""
    found = [
        f"cell {index} has slide type {kind!r}; give it one of {', '.join(SLIDE_TYPES)}"
        for index, kind in enumerate(types)
        if kind not in SLIDE_TYPES
    ]
    if types[0] != "slide":
        found.append("the first cell must be a slide")
    if types[-1] == "skip":
        found.append("the last cell is skipped, so a deck started after Run All would be blank")
    return found


def present(notebook: Notebook) -> None:
    """Press the Present button, which runs the notebook and then shows its first slide."""
    notebook.page.locator("[data-jp-item-name='present']").click()
    notebook.wait_for("nb.hasClass('jp-Deck')", seconds=RUN_PATIENCE)
    notebook.wait_until_idle()


def start(notebook: Notebook) -> None:
    """Show the first slide, without running anything."""
    notebook.select(0)
    notebook.finish("deck:start")


def walk(notebook: Notebook) -> Iterator[Slide]:
    """Go through a deck with the right arrow key, pausing on each slide when all of it shows."""
    types = slide_types(notebook)
    stops = [index for index, kind in enumerate(types) if kind in ("slide", "fragment", None)]
    number = 0
    for here, following in zip(stops, [*stops[1:], None], strict=True):
        notebook.wait_for("nb.content.activeCellIndex === arg", here)
        if following is None or types[following] == "slide":
            number += 1
            yield _measure(notebook, number)
            # A click on a panel goes back to its fragment.
            notebook.evaluate("nb.content.activeCellIndex = arg", here)
        if following is not None:
            notebook.page.keyboard.press("ArrowRight")


def _measure(notebook: Notebook, number: int) -> Slide:
    cells = notebook.evaluate(
        "nb.content.widgets.flatMap((cell, i) => cell.hasClass('jp-deck-mod-visible') ? [i] : [])"
    )
    notebook.evaluate("Promise.all(arg.map(i => nb.content.widgets[i].ready))", cells)
    notebook.evaluate("document.fonts.ready.then(() => null)")
    notebook.settle()
    return Slide(number, cells, **notebook.evaluate(_MEASURE, cells))
