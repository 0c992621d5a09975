"""Look at one notebook as a student and a lecturer will see it, in real JupyterLab.

    python -m tools.browser.look NOTEBOOK OUT_DIR [--page | --slides]

It runs a copy of the notebook, saves screenshots, lists the faults that a program can see, and
exits with status 1 if there are any. The rest are in the screenshots.
"""

import argparse
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from mc_workbook import STRICT
from tools.browser import deck
from tools.browser.lab import Lab, NoChromium, chromium
from tools.browser.notebook import Notebook
from tools.contact_sheet import save_sheet

PAGE_SIZE = (1200, 1700)
OVERLAP = 60  # pixels that one piece of the page shares with the next
SLIDES_A_SHEET = 6


def look_at_page(notebook: Notebook, out: Path) -> Iterator[str]:
    screen = notebook.page.viewport_size
    notebook.page.set_viewport_size({"width": PAGE_SIZE[0], "height": PAGE_SIZE[1]})
    notebook.evaluate("jupyterapp.shell.collapseLeft()")
    notebook.render_all()
    notebook.evaluate("nb.node.querySelectorAll('details').forEach(details => details.open = true)")
    frame = notebook.page.locator(".jp-Notebook .jp-WindowedPanel-outer")
    last_cell = notebook.cell(len(notebook.cells()) - 1)
    piece = 0
    while True:
        frame.evaluate(f"box => box.scrollTop = {piece} * (box.clientHeight - {OVERLAP})")
        notebook.settle()
        piece += 1
        frame.screenshot(path=out / f"page-{piece:02}.png")
        below = last_cell.evaluate("cell => cell.getBoundingClientRect().bottom")
        if below <= frame.evaluate("box => box.getBoundingClientRect().bottom"):
            break
    print(f"{piece} pieces of the page: page-NN.png")

    for number, cell in enumerate(notebook.panel_cells()):
        if not notebook.cell(cell).locator(".mc-panel").count():
            yield f"cell {cell} shows no live panel"
            continue
        panel = notebook.panel(number)
        if panel.handles.count():
            panel.wait_until_still()
            before = panel.pixels()
            panel.drag()
            panel.wait_until_still()
            if panel.box.locator(".mc-error").count():
                yield f"cell {cell}: after a drag, the panel says: {panel.sentence.inner_text()}"
            elif panel.pixels() == before:
                yield f"cell {cell}: dragging the first slider leaves the picture as it was"
            panel.box.screenshot(path=out / f"panel-{number + 1}.png")
            panel.reset()
    print("Each panel with its first slider at the far end: panel-N.png")
    if screen:
        notebook.page.set_viewport_size(screen)


def look_at_slides(notebook: Notebook, out: Path) -> Iterator[str]:
    types = deck.slide_types(notebook)
    yield from deck.metadata_faults(types)
    if types[0] != "slide" or "subslide" in types:
        return  # the right arrow key would not reach every slide
    deck.start(notebook)
    pictures = []
    for slide in deck.walk(notebook):
        pictures.append(out / f"slide-{slide.number:02}.png")
        notebook.page.screenshot(path=pictures[-1], animations="disabled")
        print(f"{slide}: {slide.spare} px to spare")
        yield from slide.faults()
    each = SLIDES_A_SHEET
    for start in range(0, len(pictures), each):
        shots = [path.read_bytes() for path in pictures[start : start + each]]
        save_sheet(shots, out / f"sheet-{start // each + 1}.png", width=896)
    print(f"{len(pictures)} slides: slide-NN.png, and {each} at a time in sheet-N.png")


def look(source: Path, out: Path, *, page: bool, slides: bool) -> list[str]:
    out.mkdir(parents=True, exist_ok=True)
    for kind in ["page", "panel"] * page + ["slide", "sheet"] * slides:
        for old in out.glob(f"{kind}-[0-9]*.png"):
            old.unlink()
    with chromium() as browser, Lab(env={STRICT: "1"}) as lab:
        shutil.copyfile(source, lab.folder / source.name)
        notebook = lab.open(browser, source.name)
        notebook.run_all()
        faults = notebook.errors() + notebook.maths_faults()
        if page:
            faults += look_at_page(notebook, out)
        if slides:
            faults += look_at_slides(notebook, out)
        return faults + [f"asked the network for {url}" for url in lab.outside_requests]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.browser.look", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("notebook", type=Path)
    parser.add_argument("out", type=Path, help="the folder for the screenshots")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--page", action="store_true", help="the page and its panels only")
    only.add_argument("--slides", action="store_true", help="the slides only")
    options = parser.parse_args()
    if options.notebook.suffix != ".ipynb" or not options.notebook.is_file():
        parser.error(f"{options.notebook} is not a notebook: give the path of an .ipynb file")
    try:
        faults = look(
            options.notebook, options.out, page=not options.slides, slides=not options.page
        )
    except NoChromium as error:
        sys.exit(str(error))
    print(f"\n{len(faults)} faults (cells count from 0)", *faults, sep="\n  ")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
