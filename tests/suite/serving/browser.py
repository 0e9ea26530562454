"""Use the pages at the given address in headless Chromium, by keyboard, and print what they show."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

ENTER = "\ue007"
# The key under which WebDriver gives an element.
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
FLAGS = [
    "--headless",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class Browser:
    def __init__(self, address: str) -> None:
        self.address = address

    def call(self, path: str, body: object = None, method: str | None = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.address + path, data, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as response:
            return json.load(response)["value"]

    def elements(self, selector: str, using: str = "css selector") -> list[str]:
        return [f"/element/{found[ELEMENT]}" for found in self.call("/elements", {"using": using, "value": selector})]

    def text(self, selector: str) -> str:
        return " ".join(self.call(f"{element}/text") for element in self.elements(selector))

    def follow(self, element: str, keys: str = "") -> None:
        """Type into an element, press Enter, and wait for the next page."""
        before = self.call("/url")
        self.call(f"{element}/value", {"text": keys + ENTER})
        deadline = time.monotonic() + 60
        while self.call("/url") == before:
            if time.monotonic() > deadline:
                raise TimeoutError(f"still at {before}")
            time.sleep(0.05)

    def is_too_wide(self, url: str) -> bool:
        self.call("/url", {"url": url})
        script = "const page = document.documentElement; return page.scrollWidth > page.clientWidth"
        return bool(self.call("/execute/sync", {"script": script, "args": []}))

    def resize(self, width: int, height: int) -> None:
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("/goog/cdp/execute", {"cmd": "Emulation.setDeviceMetricsOverride", "params": metrics})


@contextmanager
def chromium() -> Iterator[Browser]:
    with subprocess.Popen(["chromedriver", "--port=0"], stdout=subprocess.PIPE, text=True) as driver:
        try:
            ports = (re.search(r"successfully on port (\d+)", line) for line in driver.stdout or [])
            browser = Browser(f"http://127.0.0.1:{next(port for port in ports if port)[1]}/session")
            # Chromium's sandbox does not run as root.
            flags = FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else [])
            wanted = {"goog:chromeOptions": {"args": flags}, "goog:loggingPrefs": {"browser": "WARNING"}}
            browser.address += "/" + browser.call("", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]
            try:
                yield browser
            finally:
                browser.call("", method="DELETE")
        finally:
            driver.terminate()


def main(root: str) -> None:
    with chromium() as browser:
        browser.resize(1280, 900)
        browser.call("/url", {"url": root})
        browser.follow(browser.elements("input[name=q]")[0], "OCÉANOGRAPHY")
        print("search:", browser.text("h1"))
        browser.follow(browser.elements("French", "partial link text")[0])
        print("narrowed:", browser.text("h1"))
        browser.follow(browser.elements(".hits a")[0])
        print("record:", browser.text("h1"))
        print("meta:", browser.call(browser.elements("meta[name='DC.title']")[0] + "/attribute/content"))

        browser.follow(browser.elements("Query", "link text")[0])
        editor = browser.elements("textarea")[0]
        browser.call(f"{editor}/clear", {})
        browser.call(f"{editor}/value", {"text": "SELECT ?date { ?record dc:date ?date } ORDER BY ?date"})
        browser.follow(browser.elements("form.query button")[0])
        print("query:", browser.text("table td"))

        browser.resize(360, 740)
        pages = ["", "record?id=urn:x:tides", "query?named=dumb-down", "vocabulary", "quality"]
        print("too wide for a phone:", [page for page in pages if browser.is_too_wide(root + page)])
        print("console:", [entry["message"] for entry in browser.call("/se/log", {"type": "browser"})])


if __name__ == "__main__":
    main(sys.argv[1])
