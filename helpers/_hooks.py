"""Lets a tool that runs a notebook hear of each estimate, verdict and panel as it is made."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[object], None]] = []


def announce(made: object) -> None:
    for listener in _listeners:
        listener(made)


@contextmanager
def listening(listener: Callable[[object], None]) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
