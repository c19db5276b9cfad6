"""Make the README's picture: `make screenshot`. Needs Chromium."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.browser import chromium

with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    html = Path(folder, "demo.html")
    command = [sys.executable, "-m", "specrev", "demo", "--html", html]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    page = browser.new_page(viewport={"width": 1280, "height": 768})
    page.goto(html.as_uri())
    page.keyboard.press("e")
    page.screenshot(path=Path(__file__).with_name("gathering.png"))
