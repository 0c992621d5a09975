"""Contact sheets of a notebook's figures, and of each panel at both ends of every control.

    python -m tools.notebooks.sheets NOTEBOOK OUT_DIR [--seed N]

It needs no browser. Each frame is captioned with its sentence, its processor time, and whether it
had to redraw its axes.
"""

import argparse
import io
import time
from itertools import chain
from pathlib import Path

from mc_workbook.panels.encoding import captioned_png
from tools.contact_sheet import save_sheet
from tools.notebooks.run import run_notebook


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebook", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    started = time.process_time()
    run = run_notebook(options.notebook, options.seed)
    print(f"The notebook took {time.process_time() - started:.1f} s of processor time.")
    stills = []
    for figure in run.figures:
        file = io.BytesIO()
        figure.savefig(file, format="png")
        stills.append(file.getvalue())
    for first in range(0, len(stills), 8):
        save_sheet(stills[first : first + 8], options.out / f"figures-{first // 8 + 1}.png")
    for title, viewer in run.panels.items():
        frames, notes = [], []
        for name, position in chain([("controls", "start")], viewer.sweep()):
            work, started = viewer.panel.canvas.work, time.process_time()
            viewer.move(**viewer.settings)
            cost = 1000 * (time.process_time() - started)
            notes.append(f"{name} = {position}: drew {work}; again in {cost:.0f} ms")
            frames.append(captioned_png(viewer.shown.pixels, viewer.sentence, notes[-1])[0])
        save_sheet(frames, options.out / f"{title}.png")
        print(*(f"    {note}" for note in notes), sep="\n")
    firsts = [captioned_png(f.pixels, f.sentence, t)[0] for t, f in run.first_frames.items()]
    narrow = [viewer.panel.frame({}, stacked=True).picture for viewer in run.panels.values()]
    if run.panels:
        save_sheet(firsts, options.out / "first-frames.png")
        save_sheet(narrow, options.out / "stacked.png", columns=4, width=400)


if __name__ == "__main__":
    main()
