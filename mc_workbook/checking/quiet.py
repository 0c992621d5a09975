"""Keep what an answer prints, logs and draws off the page. A check may call it a hundred times."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from IPython import get_ipython

_LINES, _WIDTH = 5, 120


class Printed:
    """The start of what was written, and how many lines there were."""

    def __init__(self) -> None:
        self._start, self._lines = "", 0

    def write(self, text: str) -> int:
        if len(self._start) < 100 * _WIDTH:
            self._start += text[: 100 * _WIDTH]
        self._lines += text.count("\n")
        return len(text)

    def __str__(self) -> str:
        lines = self._start.splitlines()[:_LINES]
        shown = [line if len(line) <= _WIDTH else f"{line[:_WIDTH]}…" for line in lines]
        more = self._lines - len(lines)
        return "\n".join(shown + [f"… and {more:,} more line{'s' * (more > 1)}"] * (more > 0))


@contextmanager
def quietly(printed: Printed) -> Iterator[None]:
    """Send all text to `printed`, and drop displays and figures. nbgrader gives 0 for stderr."""
    figures = _open_figures()
    with ExitStack() as stack:
        # The streams stay in place, since a logging handler keeps the one that it was made with.
        for stream in {sys.stdout, sys.stderr} - {None}:
            stack.enter_context(_replaced(stream, "write", printed.write))
        if shell := get_ipython():
            stack.enter_context(_replaced(shell.display_pub, "publish", _drop))
            stack.enter_context(_replaced(shell.display_pub, "clear_output", _drop))
            stack.enter_context(_replaced(shell, "ask_exit", sys.exit))  # exit() ends the kernel
        try:
            yield
        finally:
            for number in _open_figures() - figures:
                sys.modules["matplotlib.pyplot"].close(number)


def _drop(*_: Any, **__: Any) -> None:
    pass


def _open_figures() -> set[int]:
    pyplot = sys.modules.get("matplotlib.pyplot")
    return set(pyplot.get_fignums()) if pyplot else set()


@contextmanager
def _replaced(owner: object, name: str, method: Callable[..., Any]) -> Iterator[None]:
    own = vars(owner).get(name)
    setattr(owner, name, method)
    try:
        yield
    finally:
        if own is None:
            delattr(owner, name)
        else:
            setattr(owner, name, own)
