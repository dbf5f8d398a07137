from typing import NamedTuple

import pytest
from playwright.sync_api import sync_playwright

from support import program

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# All that the templates use. Anything else came from a user's text.
_OUR_TAGS = """a b body code details div figcaption figure footer h1 h2 h3 head header html img link main meta
    nav p pre section span style summary table tbody td th thead title tr"""
_INSPECT = """() => {
    document.querySelectorAll('details').forEach(each => each.open = true);
    const all = [...document.querySelectorAll('*')];
    const of = (query, get) => [...document.querySelectorAll(query)].map(get);
    return {
        tags: all.map(each => each.localName),
        handlers: all.flatMap(each => each.getAttributeNames()).filter(name => name.startsWith('on')),
        widths: of('img', each => each.naturalWidth),
        captions: of('figcaption', each => each.textContent),
        links: of('a', each => each.getAttribute('href')),
        sections: of('h2', each => each.textContent),
        overflow: document.documentElement.scrollWidth - innerWidth,
        text: document.body.innerText,
    };
}"""


class Seen(NamedTuple):
    text: str
    sections: list[str]
    figures: list[str]  # the names of their files


@pytest.fixture(scope="module")
def opened():
    """Opens a report on a phone's screen, and checks what must hold of every report."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=_QUIET)

        def open_report(file):
            page, requests, faults = browser.new_page(viewport={"width": 360, "height": 740}), [], []
            page.on("request", lambda request: requests.append(request.url))
            for event in ("console", "pageerror", "dialog"):
                page.on(event, lambda fault: faults.append(fault))
            page.goto(file.as_uri())
            found = page.evaluate(_INSPECT)
            page.close()
            assert faults == []
            assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
            assert set(found["tags"]) <= set(_OUR_TAGS.split()) and found["handlers"] == []
            assert found["tags"].count("img") == len(found["captions"]) and all(found["widths"])
            assert all(len(caption) > 60 for caption in found["captions"])
            assert found["overflow"] <= 0
            files = [file.parent / link for link in found["links"] if not link.startswith("#")]
            assert len(set(files)) == len(files) and all(path.stat().st_size for path in files)
            figures = [path.stem for path in files if path.suffix == ".pdf"]
            assert len(figures) == len(found["captions"])
            return Seen(found["text"], found["sections"], figures)

        yield open_report
        browser.close()
