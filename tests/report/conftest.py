import os

import pytest

from tests.browser import chromium, find_chromium


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        assert not os.environ.get("SPECREV_NEED_BROWSER"), "Chromium is not on PATH"
        pytest.skip("no Chromium on PATH, so the page is not tested in a browser")
    with chromium() as started:
        yield started


@pytest.fixture
def visit(browser, write):
    """Opens a page. Any console message, dialog or request for another file fails the test."""
    page, trouble = browser.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, trouble.append)
    page.on("request", lambda r: r.url.endswith("page.html") or trouble.append(r.url))

    def visit(html):
        page.goto(write("page.html", html).as_uri())
        if "<iframe" not in html:
            page.wait_for_selector("svg.ready")
        return page

    yield visit
    page.close()
    assert not trouble
