"""Use every feature of the pages in headless Chromium, on the real collections that `clients.rs` loads.

usage: browse_collections.py ADDRESS [FOLDER]

With a folder, it also leaves there a picture of each page at desktop and at phone width.
"""

import base64
import csv
import io
import re
import sys
import time
import urllib.request
from pathlib import Path

from browser import ENTER, Browser, chromium

TAB, CONTROL = "\ue004", "\ue009"
BOOK = "record?id=http://www.gutenberg.org/ebooks/74"
PAGES = {
    "home": "",
    "search": "?q=civil+war+-railroad&type=text&type=still+image&any=type",
    "suggestion": "?q=tennesee+rivre",
    "record": BOOK,
    "parts": "record?id=http://data.europeana.eu/timespan/20",
    "query": "query?named=title-search&$text=sawyer",
    "sources": "sources",
    "vocabulary": "vocabulary",
    "quality": "quality?source=tennessee&profile=house",
    "duplicates": "duplicates?source=tennessee",
    "history": "history",
    "change": "history?change=3",
    "missing": "record?id=urn:x:none",
}


def one(browser: Browser, selector: str, using: str = "css selector") -> str:
    """The first such element, as soon as the page has one."""
    deadline = time.monotonic() + 60
    while not (found := browser.elements(selector, using)):
        assert time.monotonic() < deadline, f"no {selector} at {browser.call('/url')}"
        time.sleep(0.05)
    return found[0]


def count(browser: Browser) -> int:
    return int(browser.text("h1").split()[0].replace(",", ""))


def download(browser: Browser) -> list[dict[str, str]]:
    address = browser.call(one(browser, "csv", "link text") + "/property/href")
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        f"{address}&view=simple", timeout=120
    ) as file:
        return list(csv.DictReader(io.StringIO(file.read().decode("utf-8-sig"), newline="")))


def search(browser: Browser, root: str) -> None:
    browser.call("/url", {"url": root})
    browser.follow(one(browser, "input[name=q]"), '"civil wra" -railroad')
    assert count(browser) == 0
    browser.follow(one(browser, ".suggestion a"))
    assert '"civil war" -railroad' in browser.text("h1")
    records = download(browser)
    assert len(records) == count(browser) > 20
    for record in records:
        text = " ".join(value for column, value in record.items() if column != "id").lower()
        assert re.search(r"\bcivil\W+war\b", text) and not re.search(r"\brailroad", text), record["id"]
    assert len(browser.elements(".hits .from a")) == 20
    print("did you mean, download, sources of hits")

    browser.follow(one(browser, "title", "link text"))
    titles = [browser.call(f"{link}/text") for link in browser.elements(".hits h2 a")]
    starts = [re.findall(r"\w+", title.lower())[:2] for title in titles]
    assert starts == sorted(starts), titles

    counts = []
    for _ in range(2):
        heading = one(browser, "#decade + ul a:not([aria-current])")
        counts.append(int(browser.call(f"{heading}/text").split()[-1].replace(",", "")))
        browser.follow(heading)
    assert count(browser) == sum(counts) and len(browser.elements(".chip")) == 2
    print("sort, two headings of a facet")


def record(browser: Browser, root: str) -> None:
    browser.call("/url", {"url": root + BOOK})
    assert browser.text(".statements").count("The Adventures of Tom Sawyer") == 1
    assert browser.elements("article > :last-child .formats")
    for name in ["Twain, Mark", "Humorous stories"]:
        browser.call("/url", {"url": root + BOOK})
        browser.follow(one(browser, f"//td//a[text()='{name}']", "xpath"))
        assert name in browser.text(".chip") and count(browser) > 1
    browser.call("/url", {"url": root + PAGES["parts"]})
    whole = browser.text("h1")
    browser.follow(one(browser, ".related a"))
    assert whole in browser.text(".related")
    print("names, subjects, parts and wholes")


def query(browser: Browser, root: str, pictures: Path | None) -> None:
    browser.call("/url", {"url": root + "query"})
    editor = one(browser, ".editor[data-terms] textarea")
    browser.call(f"{editor}/clear", {})
    browser.call(f"{editor}/value", {"text": f"SELECT ?record {{ # by Twain\n?rec{TAB} dcte{TAB}cre"})
    assert browser.text(".completions code").split() == ["dcterms:creator", "dcterms:created"]
    picture(browser, pictures, "completion")
    browser.call(f"{editor}/value", {"text": f"{ENTER}/pgterms:na{TAB} 'Twain, Mark' }} LIMIT 3"})
    typed = "SELECT ?record { # by Twain\n?record dcterms:creator/pgterms:name 'Twain, Mark' } LIMIT 3"
    assert browser.call(f"{editor}/property/value") == typed
    coloured = [browser.text(f".copy .{kind}") for kind in ["keyword", "comment", "term", "string"]]
    assert coloured == ["SELECT LIMIT", "# by Twain", "dcterms:creator pgterms:name", "'Twain, Mark'"], coloured
    browser.follow(editor, CONTROL)
    browser.follow(one(browser, ".answer a"))
    assert "Twain, Mark" in browser.text(".byline")

    switch = "Emulation.setScriptExecutionDisabled"
    browser.call("/goog/cdp/execute", {"cmd": switch, "params": {"value": True}})
    browser.call("/url", {"url": root + "query"})
    browser.follow(one(browser, "form.query button"))
    assert not browser.elements(".editor") and len(browser.elements(".answer tbody tr")) == 100
    browser.call("/goog/cdp/execute", {"cmd": switch, "params": {"value": False}})
    print("highlighting, completion, links in results, no script")


def sources(browser: Browser, root: str) -> None:
    browser.call("/url", {"url": root + "sources"})
    records = browser.call(one(browser, "//tr[th/a='tennessee']/td", "xpath") + "/text")
    browser.follow(one(browser, "//tr[th/a='tennessee']//a[text()='Quality']", "xpath"))
    browser.follow(one(browser, "house", "link text"))
    assert browser.text("h1") == "Quality of tennessee"
    assert records in browser.text(".report") and "dc:rights is missing" in browser.text(".report")
    print("sources, quality of a source against an own profile")


def picture(browser: Browser, folder: Path | None, name: str) -> None:
    if folder:
        (folder / f"{name}.png").write_bytes(base64.b64decode(browser.call("/screenshot")))


def main(root: str, pictures: Path | None) -> None:
    with chromium() as browser:
        browser.resize(1280, 900)
        search(browser, root)
        record(browser, root)
        query(browser, root, pictures)
        sources(browser, root)
        print("console:", [entry["message"] for entry in browser.call("/se/log", {"type": "browser"})])
        too_wide = []
        for width in [1280, 360]:
            browser.resize(width, 1400)
            for name, page in PAGES.items():
                if browser.is_too_wide(root + page):
                    too_wide.append(f"{name} at {width}")
                picture(browser, pictures, f"{name}-{width}")
        print("too wide:", too_wide)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]) if len(sys.argv) > 2 else None)
