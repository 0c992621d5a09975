"""The start page."""

from collections import Counter
from importlib import metadata
from itertools import product

import pytest
from chapter_contract import ChapterContract, assert_estimates
from readings import drawn

from mc_workbook.contents import BY_LABEL
from tools.notebooks.files import NOTEBOOKS
from tools.notebooks.run import run_notebook


class TestStartPage(ChapterContract):
    unit = BY_LABEL["0"]
    panels = 1
    least_exercises = 1

    def test_dice_match_a_count_of_all_outcomes(self, chapter):
        ways = Counter(map(sum, product(range(1, 7), repeat=2)))
        totals, chances = drawn(chapter.panels["two_dice"], "theory")
        assert chances == pytest.approx([ways[total] / 36 for total in totals])
        assert_estimates(chapter["ten_or_more"], (ways[10] + ways[11] + ways[12]) / 36)

    def test_another_python_is_told_what_to_type(self, monkeypatch):
        def missing(name):
            raise metadata.PackageNotFoundError(name)

        monkeypatch.setattr(metadata, "version", missing)
        with pytest.raises(SystemExit, match=r"type: python run\.py"):
            run_notebook(NOTEBOOKS / self.unit.notebook)
