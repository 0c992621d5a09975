"""What the book does to notebooks before Sphinx sees them. CI builds the book itself."""

import json

import pytest

from helpers._course import course_folder
from tools.book.build import BookError, build, page_text, write_sources


def test_link_to_solutions_becomes_text_when_they_are_left_out():
    markdown = "See [the solutions](solutions/02_a.ipynb#2.1) and [chapter 3](03_b.ipynb)."
    assert page_text(markdown, solutions=True) == markdown
    assert page_text(markdown, solutions=False) == (
        "See the solutions (not included in this book) and [chapter 3](03_b.ipynb)."
    )


def test_maths_in_a_summary_is_marked_for_mathjax():
    assert page_text(r"<summary>Why $\mu$?</summary> $x$", solutions=True) == (
        r'<summary>Why <span class="math">\(\mu\)</span>?</summary> $x$'
    )


@pytest.mark.parametrize("solutions", [False, True])
def test_solutions_go_in_only_on_request_and_panel_code_never(tmp_path, solutions):
    write_sources(course_folder("notebooks"), tmp_path, solutions=solutions)
    assert (tmp_path / "solutions").exists() == solutions
    assert ("solutions/" in (tmp_path / "index.md").read_text(encoding="utf-8")) == solutions
    cells = json.loads(next(tmp_path.glob("02_*")).read_text(encoding="utf-8"))["cells"]
    panels = [cell for cell in cells if "".join(cell["source"]).startswith("# Panel")]
    assert panels and all("remove-input" in cell["metadata"]["tags"] for cell in panels)


def test_a_folder_of_other_things_is_not_replaced(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine", encoding="utf-8")
    with pytest.raises(BookError, match="not the book"):
        build(course_folder("notebooks"), tmp_path)
    assert (tmp_path / "thesis.tex").read_text(encoding="utf-8") == "mine"
