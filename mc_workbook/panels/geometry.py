"""Where a panel's axes lie in its picture, in CSS pixels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from helpers._style import HEIGHT, WIDTH

DENSITY = 1.5  # picture pixels to a CSS pixel: one for one when a slide fills a 1080p projector

_LEFT, _RIGHT, _BOTTOM, _TOP = 72, 22, 50, 46  # margins of each axes
_STACKED_WIDTH, _STACKED_ROW, _STACKED_LEFT = 450, 280, 86
_MORE_LEGEND = 24  # a legend made for the whole width takes more rows when stacked

Box = tuple[float, float, float, float]  # left, bottom, width, height


@dataclass(frozen=True)
class Geometry:
    width: int
    height: int
    boxes: list[Box]


def side_by_side(widths: Sequence[float]) -> Geometry:
    edges = WIDTH * np.cumsum([0, *widths]) / sum(widths)
    spans = zip(edges[:-1] + _LEFT, edges[1:] - _RIGHT, strict=True)
    boxes: list[Box] = [(a, _BOTTOM, b - a, HEIGHT - _BOTTOM - _TOP) for a, b in spans]
    return Geometry(WIDTH, HEIGHT, boxes)


def one_above_another(count: int) -> Geometry:
    """For a narrow page, where a row of axes would shrink its labels past reading."""
    row = HEIGHT if count == 1 else _STACKED_ROW
    size = _STACKED_WIDTH - _STACKED_LEFT - _RIGHT, row - _BOTTOM - _TOP
    boxes: list[Box] = [(_STACKED_LEFT, i * row + _BOTTOM, *size) for i in reversed(range(count))]
    return Geometry(_STACKED_WIDTH, count * row + _MORE_LEGEND * (count == 1), boxes)
