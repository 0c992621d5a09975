"""The primer and the glossary."""

import re

import pytest
from chapter_contract import ChapterContract, assert_estimates

from mc_workbook.contents import BY_LABEL, GLOSSARY, START
from tools.notebooks.files import NOTEBOOKS, read


def text_of(name):
    return "\n".join(cell.source for cell in read(NOTEBOOKS / name).cells)


class TestPrimer(ChapterContract):
    unit = BY_LABEL["P"]
    panels = 0

    def test_the_examples_give_what_the_text_says(self, chapter):
        assert_estimates(chapter["chance_of_a_six"], 671 / 1296)
        assert chapter["area"] == chapter["same_area"] == pytest.approx(9)
        assert chapter["prizes"].tolist() == [[2, 3, 4, 10], [4, 6, 8, 20], [10, 15, 20, 50]]
        with pytest.raises(ValueError, match="broadcast"):
            chapter["games"] - chapter["games"].mean(axis=1)


def test_the_start_page_leads_to_both():
    assert {BY_LABEL["P"].notebook, GLOSSARY} <= set(
        re.findall(r"\]\((.*?)\)", text_of(START.notebook))
    )


def test_each_standard_name_in_the_glossary_stands_in_the_section_that_it_cites():
    rows = re.findall(r"^\|[^|]+\| (.+?) \|.*\| (\d)\.(\d+) \|$", text_of(GLOSSARY), re.M)
    assert len(rows) > 40
    missing = []
    for names, label, number in rows:
        sections = re.split(r"^## ", text_of(BY_LABEL[label].notebook), flags=re.M)
        (section,) = [s for s in sections if s.startswith(f"{label}.{number} ")]
        words = " ".join(section.replace("*", "").lower().split())
        if re.split(r"[,;(]", names)[0].strip().lower() not in words:
            missing.append((names, label, number))
    assert not missing
