"""Make the README's picture: `make screenshot`. Needs Chromium."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.browser import chromium

with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    html, scenario = Path(folder, "page.html"), Path("scenarios/lunch-round")
    files = [scenario / "mission.ltl", "--map", scenario / "roads.txt"]
    command = [sys.executable, "-m", "specrev", *files, "--html", html]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    page = browser.new_page(viewport={"width": 1280, "height": 776})
    page.goto(html.as_uri())
    page.keyboard.press("e")
    page.screenshot(path=Path(__file__).with_name("lunch-round.png"))
