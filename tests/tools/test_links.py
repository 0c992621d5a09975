import pytest

from tools.book.links import broken_links


def faults(site, html):
    (site / "part").mkdir()
    (site / "part" / "a b.html").write_text(
        '<h1 id="é">.</h1><a href="../index.html#top">', "utf-8"
    )
    (site / "index.html").write_text(f'<p id="top">{html}</p>', "utf-8")
    return broken_links(site)


@pytest.mark.parametrize(
    "html",
    [
        '<a href="part/a%20b.html?x=1#%C3%A9">',
        '<a href="#top"><a href="#">',
        '<a href="https://example.org/paper">',
        '<img src="data:image/png;base64,">',
    ],
)
def test_sound_links_pass(tmp_path, html):
    assert faults(tmp_path, html) == []


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        ('<a href="missing.html">', "not in the site"),
        ('<img src="missing.png">', "not in the site"),
        ('<a href="part">', "not in the site"),
        ('<a href="#bottom">', "no such anchor"),
        ('<a href="part/a%20b.html#top">', "no such anchor"),
        ('<script src="https://example.org/maths.js"></script>', "needs the network"),
        ('<link rel="stylesheet" href="//example.org/font.css">', "needs the network"),
    ],
)
def test_each_broken_link_is_named(tmp_path, html, fault):
    [found] = faults(tmp_path, html)
    assert found.startswith("index.html") and fault in found


def test_a_file_beside_the_site_is_not_in_it(tmp_path):
    (tmp_path / "notes.txt").touch()
    (tmp_path / "site").mkdir()
    [found] = faults(tmp_path / "site", '<a href="../notes.txt">')
    assert "not in the site" in found
