"""Check that a static site is whole: its links lead somewhere, and it loads nothing from afar."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class _Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors = {""}
        self.links: list[str] = []  # followed by the reader
        self.resources: list[str] = []  # loaded by the browser
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if value and (name == "id" or (tag, name) == ("a", "name")):
                self.anchors.add(value)
            elif value and name in ("href", "src"):
                (self.links if tag == "a" else self.resources).append(value)


def broken_links(site: Path) -> list[str]:
    """A sentence for each fault. Links to other sites are allowed, and are not visited."""
    site = site.resolve()
    # A theme leaves unrendered templates among its static files.
    paths = [path for path in sorted(site.rglob("*.html")) if site / "_static" not in path.parents]
    pages = {path: _Page(path) for path in paths}
    faults = []
    for path, page in pages.items():
        name = path.relative_to(site).as_posix()
        for address in dict.fromkeys(page.links + page.resources):
            parts = urlsplit(address)
            if parts.scheme or parts.netloc:
                if address in page.resources and parts.scheme != "data":
                    faults.append(f"{name} needs the network for {address}")
                continue
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if not (target.is_file() and target.is_relative_to(site)):
                faults.append(f"{name} links to {address}, which is not in the site")
            elif target in pages and unquote(parts.fragment) not in pages[target].anchors:
                faults.append(f"{name} links to {address}, but that page has no such anchor")
    return faults
