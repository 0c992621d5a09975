"""A whole lecture on one panel: 2,000 moves and 100 re-runs of its cell."""

import ast
import time

from tools.benchmark.peers import write_scene
from tools.benchmark.plain_page import PlainPage, plain_page
from tools.benchmark.report import at_most, heading, row
from tools.browser.lab import Lab

QUARTERS = 4
COLUMNS = ("Widgets", "Figures", "Kernel, MB", "Page's heap, MB", "Page's process, MB")

_KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
_PICTURE = "document.querySelector('.mc-picture')"
_CENSUS = f"""{_KERNEL}.requestExecute({{
    code: 'from tools.benchmark import probe', silent: true,
    user_expressions: {{census: 'probe.census()'}}
}}).done.then(reply => reply.content.user_expressions.census.data['text/plain'])"""


def measure(lab: Lab) -> None:
    heading("Endurance", "Moves, re-runs", *COLUMNS)
    counts = []
    with plain_page(f"{lab.url}lab/tree/{write_scene(lab, 'explore')}?token={lab.token}") as page:
        page.wait_for(f"{_KERNEL}?.status === 'idle'")
        _run_cell(page)
        for quarter in range(QUARTERS + 1):
            if quarter:
                for _ in range(100 // QUARTERS):
                    _run_cell(page)
                for move in range(2000 // QUARTERS):
                    _press(page, "ArrowLeft" if move // 50 % 2 else "ArrowRight")
            time.sleep(1)
            counts.append((*ast.literal_eval(page.evaluate(_CENSUS)), *page.megabytes()))
            row(f"{quarter * 2000 // QUARTERS:,}, {quarter * 100 // QUARTERS}", *counts[-1])
    for i, what in enumerate(COLUMNS):
        # Counts must be as at the start. Memory may warm up, but then must hold within 5%.
        before, allowance = (counts[0][i], 1) if i < 2 else (counts[QUARTERS // 2][i], 1.05)
        at_most(f"after a lecture: {what}", counts[-1][i], before * allowance)


def _run_cell(page: PlainPage) -> None:
    page.evaluate("jupyterapp.commands.execute('notebook:run-cell').then(() => null)")
    page.wait_for(f"{_PICTURE}?.naturalWidth && document.querySelector('.noUi-handle')")


def _press(page: PlainPage, key: str) -> None:
    page.evaluate(
        f"""document.querySelector('.noUi-handle').focus();
        void (window.drawn = new Promise(done => {_PICTURE}.onload = () => done()))"""
    )
    page.press(key)
    page.evaluate("drawn")
