"""Make the README's animation and its picture of the page."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests import chromium
from tests.serving import Server, Visitor
from tests.support import command

HERE = Path(__file__).parent

if __name__ == "__main__":
    command("run", "paper-disk", "-o", HERE / "sweeping.gif").check_returncode()
    with Server() as server, sync_playwright() as playwright:
        visitor = Visitor(chromium.launch(playwright), f"{server.url}?preset=paper-stadium&t=7.1")
        visitor.pause_at(7.1)
        visitor.page.evaluate("document.activeElement.blur()")
        visitor.page.wait_for_timeout(1000)
        visitor.page.screenshot(path=HERE / "page.png")
