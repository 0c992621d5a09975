"""Present a chapter as a lecturer would, with the network off."""

from mc_workbook.contents import LECTURES
from tools.browser import deck
from tools.browser.panel import Panel

CHAPTERS = [unit.notebook for unit in LECTURES]


def lecture_faults(lab, browser, name):
    """All that goes wrong between pressing Present and the last slide."""
    lab.outside_requests.clear()
    notebook = lab.open(browser, name)
    try:
        deck.present(notebook)
        faults = deck.metadata_faults(deck.slide_types(notebook))
        faults += notebook.errors() + notebook.maths_faults()
        panels, moved = set(notebook.panel_cells()), False
        for slide in deck.walk(notebook):
            faults += slide.faults()
            for cell in sorted(panels.intersection(slide.cells)):
                if not notebook.cell(cell).locator(".mc-view:not(.mc-error)").count():
                    faults.append(f"{slide} shows no live panel")
                elif not moved and (panel := Panel(notebook, cell)).handles.count():
                    panel.wait_until_still()
                    before = panel.pixels()
                    panel.drag()
                    panel.wait_until_still()
                    moved = True
                    if panel.pixels() == before:
                        faults.append(f"{slide} ignores its first slider")
        if not moved:
            faults.append("no slide has a slider")
        return faults + [f"asked the network for {url}" for url in lab.outside_requests]
    finally:
        notebook.close()
