"""What needs no browser: the chapters and their set-up, the generators, and `replicate`."""

import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from statistics import median
from typing import Any

import nbformat
import numpy as np
from nbclient import NotebookClient
from scipy import stats

from helpers import generators as ours
from helpers import replicate
from mc_workbook.contents import LECTURES
from tools.benchmark.report import at_most, heading, row
from tools.notebooks.files import NOTEBOOKS, read

LIBRARIES = "import numpy, scipy.stats, matplotlib.pyplot, ipywidgets"


# Evaluated in the kernel. Linux counts in kibibytes, macOS in bytes, and Windows has its own call.
_PEAK_MEGABYTES = """\
import sys, psutil
if sys.platform == "win32":
    peak = psutil.Process().memory_info().peak_wset
else:
    import resource
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
print(peak / 1e6, sum(p.memory_full_info().uss for p in psutil.Process().children()) / 1e6)
"""


def measure_chapters() -> None:
    heading("Each chapter in a new kernel", "Chapter", "Seconds", "Peak, MB", "Workers, MB")
    for unit in LECTURES:
        notebook = read(NOTEBOOKS / unit.notebook)
        notebook.cells.append(nbformat.v4.new_code_cell(_PEAK_MEGABYTES))
        started = time.perf_counter()
        NotebookClient(notebook, timeout=600, store_widget_state=False).execute()
        seconds = time.perf_counter() - started
        peak, workers = map(float, notebook.cells[-1].outputs[0].text.split())
        row(unit.stem, seconds, peak, workers or "")
        at_most(f"{unit.stem}, seconds", seconds, 30 if unit.label < "6" else 45)
        at_most(f"{unit.stem}, MB", peak, 500)


def measure_start() -> None:
    def seconds(code: str) -> float:
        timed = f"import time\nt = time.perf_counter()\n{code}\nprint(time.perf_counter() - t)"
        return float(subprocess.check_output([sys.executable, "-c", timed]))

    heading("Set-up cells", "Chapter", "Seconds", "Over the libraries alone")
    for unit in LECTURES:
        cell = next(
            cell.source
            for cell in read(NOTEBOOKS / unit.notebook).cells
            if cell.cell_type == "code"
        )
        pairs = [(seconds(cell), seconds(LIBRARIES)) for _ in range(7)]
        ratio = median(own / bare for own, bare in pairs)
        row(unit.stem, median(own for own, _ in pairs), ratio)
        at_most(f"{unit.stem}, set-up over the libraries alone", ratio, 1.2)


def measure_generators() -> None:
    rng = np.random.default_rng(1)
    table, beta, flat = [0.1, 0.2, 0.2, 0.2, 0.3], stats.beta(3, 2), stats.uniform()
    parts, cov = [stats.norm(), stats.norm(3)], [[1, -0.5, 0.5], [-0.5, 1, -0.5], [0.5, -0.5, 1]]
    blend = stats.Mixture([stats.Normal(), stats.Normal(mu=3, sigma=1)], weights=[0.3, 0.7])
    times = np.arange(1, 101) / 100
    cases: dict[str, tuple[Callable[[int], Any], Callable[[int], Any] | None]] = {
        "lcg": (lambda n: ours.lcg(n, seed=1, a=16807, c=0, m=2**31 - 1), rng.random),
        "inverse_transform": (
            lambda n: ours.inverse_transform(lambda u: -np.log1p(-u), n, rng=rng),
            rng.standard_exponential,
        ),
        "discrete_inverse": (
            lambda n: ours.discrete_inverse(range(5), table, n, rng=rng),
            lambda n: rng.choice(5, n, p=table),
        ),
        "rejection_sample": (
            lambda n: ours.rejection_sample(beta.pdf, flat, 16 / 9, n, rng=rng),
            lambda n: rng.beta(3, 2, n),
        ),
        "box_muller": (lambda n: ours.box_muller(n, rng=rng), rng.standard_normal),
        "mixture": (
            lambda n: ours.mixture(parts, [0.3, 0.7], n, rng=rng),
            lambda n: blend.sample(n, rng=rng),
        ),
        "multivariate_normal": (
            lambda n: ours.multivariate_normal([0, 1, 2], cov, n, rng=rng),
            lambda n: rng.multivariate_normal([0, 1, 2], cov, n, method="cholesky"),
        ),
        "markov_chain": (lambda n: ours.markov_chain([table] * 5, 0, n, rng=rng), None),
        "poisson_process": (
            lambda n: ours.poisson_process(1, n, rng=rng),
            lambda n: rng.exponential(size=n).cumsum(),
        ),
        "thinned_process": (
            lambda n: ours.thinned_process(lambda t: 1 + np.sin(t), 2, n, rng=rng),
            None,
        ),
        "brownian_motion": (
            lambda n: ours.brownian_motion(times, n // 100, rng=rng),
            lambda n: rng.normal(0, 0.1, (n // 100, 100)).cumsum(axis=1),
        ),
    }
    columns = ("10⁵, ms", "10⁶, ms", "Growth", "Over the library's, 10⁵", "10⁶")
    heading("Generators", "Generator", *columns)
    for name, (own, library) in cases.items():
        small, large = _costs(own)
        theirs = _costs(library) if library else None
        ratios = (small / theirs[0], large / theirs[1]) if theirs else ("none", "none")
        row(f"`{name}`", small, large, large / small, *ratios)
        if name not in {"lcg", "markov_chain"}:
            at_most(f"{name}, the cost of 10 times the draws", large / small, 12)


def _costs(draw: Callable[[int], Any]) -> tuple[float, float]:
    """The median milliseconds for 10⁵ and for 10⁶ draws, timed in turns."""
    turns = [
        [timeit.timeit(lambda n=n: draw(n), number=1) for n in (10**5, 10**6)]  # type: ignore[misc]
        for _ in range(11)
    ]
    small, large = 1000 * np.median(turns, axis=0)
    return float(small), float(large)


def measure_workers() -> None:
    # Nested, so that it travels as a notebook's function does, without this module's imports.
    def experiment(rng: np.random.Generator) -> float:
        resamples = rng.choice(rng.exponential(size=50), (2000, 50))
        return float(np.median(resamples, axis=1).std())

    def seconds(m: int, workers: int) -> float:
        started = time.perf_counter()
        replicate(experiment, m, rng=np.random.default_rng(1), workers=workers)
        return time.perf_counter() - started

    m = round(300 * 20 / seconds(300, 1))
    one, two = seconds(m, 1), seconds(m, 2)
    heading("A study by `replicate`", "Replications", "One worker, s", "Two, s", "Speed-up")
    row(f"{m:,}", one, two, one / two)
    at_most("two workers' time over one's", two / one, 1 / 1.6)
