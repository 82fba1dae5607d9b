"""The web pages of `--html`, as a real browser shows them."""

import json
import os
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from support import MOTIONS, gesturing, person, write_csv

from host_tools import targets
from host_tools.device import activity_log
from trainer import models

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
HOSTILE = "<img src=x onerror=alert(1)>"
# Added to a copy of the page, this writes what the browser's layout made of it into the title.
MEASURE = """<script>
const widths = [...document.querySelectorAll("svg")].map(svg => svg.getBoundingClientRect().width);
const overflow = document.documentElement.scrollWidth > document.documentElement.clientWidth;
document.title = `drawings ${widths.filter(width => width > 100).length}, overflow ${overflow}`;
document.currentScript.remove();
</script>"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data.strip())

    def outside_references(self):
        return [tag for tag, attributes in self.tags if tag in ("script", "img") or {"src", "href"} & set(attributes)]


def in_browser(path):
    """Returns the page as Chromium built it. The browser can resolve no host, and has a profile of its own."""
    if not BROWSER:
        pytest.skip("chromium is not installed")
    measured = path.with_name("measured.html")
    measured.write_text(path.read_text(encoding="utf-8") + MEASURE, encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--window-size=1000,800", f"--user-data-dir={path.parent / 'profile'}"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium will not start as root without this.
    shown = subprocess.run([BROWSER, *flags, "--dump-dom", measured.as_uri()], capture_output=True, timeout=120)
    assert shown.returncode == 0, shown.stderr
    return Page(shown.stdout.decode())


@pytest.fixture(params=["as written", "in a browser"])
def check_page(request):
    def check(path, drawings, texts):
        if request.param == "in a browser":
            page = in_browser(path)
            assert f"drawings {drawings}, overflow false" in page.texts
        else:
            page = Page(path.read_text(encoding="utf-8"))
        assert page.outside_references() == []
        assert texts - set(page.texts) == set()

    return check


@pytest.fixture(autouse=True)
def no_emulator(monkeypatch):
    monkeypatch.setattr(targets, "run", lambda *_: pytest.fail("a report must not wait for the firmware"))


@pytest.mark.parametrize("command", ["evaluate", "run"])
def test_the_page_of_a_model(cli, tmp_path, trained, check_page, command):
    model = trained("compact")
    classes = tuple(HOSTILE if name == "lie" else name for name in model.classes)
    models.save(replace(model, classes=classes), tmp_path / "m.vhm")
    motions = {HOSTILE: MOTIONS["lie"], "walk": MOTIONS["walk"]}
    data = write_csv(tmp_path / "<b>.csv", person(1, motions=motions), person(2, motions=motions))
    cli.text(command, tmp_path / "m.vhm", data, "--on", "host", "--html", tmp_path / "page.html")
    size = f"{(tmp_path / 'm.vhm').stat().st_size:,}"
    check_page(tmp_path / "page.html", 2, {HOSTILE, size, "Confusion", "Accuracy for each person", "truth"})


@pytest.mark.parametrize("command", ["evaluate", "run"])
def test_the_page_of_a_detector(cli, tmp_path, detector, check_page, command):
    classes = tuple(HOSTILE if name == "push" else name for name in detector.classes)
    models.save(replace(detector, classes=classes), tmp_path / "d.vhm")
    data = write_csv(tmp_path / "gestures.csv", gesturing(3, 2))
    cli.text(command, tmp_path / "d.vhm", data, "--on", "host", "--html", tmp_path / "page.html")
    check_page(tmp_path / "page.html", 0, {HOSTILE, "shake", "misnamed", "Detections"})


def test_the_page_of_a_log(cli, tmp_path, monkeypatch, check_page):
    lines = [
        {"log": 2, "names": [HOSTILE, "walking"], "steps": True, "zero_ms": 1772452800000, "zone": 60},
        [0, 0, 900, 0, 1, 900, 2000],
        {"event": "detected", "name": "fall", "sample": 60000, "confidence": 90},
    ]
    content = "".join(json.dumps(line) + "\n" for line in lines).encode()
    monkeypatch.setattr(activity_log, "pull", lambda _: content)
    monkeypatch.setattr("host_tools.commands.log.Transport", lambda *_: None)
    cli.text("log", "--html", tmp_path / "page.html")
    check_page(tmp_path / "page.html", 1, {HOSTILE, "walking", "Monday 2 March 2026"})
