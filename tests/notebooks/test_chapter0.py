"""The start page."""

from collections import Counter
from importlib import metadata
from itertools import product

import numpy as np
import pytest
from chapter_contract import ChapterContract, assert_estimates
from readings import assert_says, drawn, replayed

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

    @pytest.mark.seed_free
    @pytest.mark.parametrize("n", [500, 100_000])
    def test_the_bars_fill_the_picture_and_the_sentence_counts_them(self, chapter, n):
        panel, rng = replayed(chapter, "two_dice", n=f"{n:,}")
        high = np.sum(rng.integers(1, 7, size=(n, 2)).sum(axis=1) >= 10)
        assert f"hold {high:,} of the {n:,} rolls" in panel.sentence
        assert_says(panel.sentence, 1 / 6)
        assert 0.7 < (1 / 6) / panel.axes[0].get_ylim()[1] < 0.9

    def test_a_students_own_helpers_file_is_named(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "helpers.py").touch()
        with pytest.raises(SystemExit, match=r"Your helpers\.py .* Rename it"):
            run_notebook(NOTEBOOKS / self.unit.notebook)

    def test_another_python_is_told_what_to_type(self, monkeypatch):
        def missing(name):
            raise metadata.PackageNotFoundError(name)

        monkeypatch.setattr(metadata, "version", missing)
        with pytest.raises(SystemExit, match=r"type: python run\.py"):
            run_notebook(NOTEBOOKS / self.unit.notebook)
