import csv
import threading
import time
from datetime import datetime

from rich.console import Console
from serial_rig import Scripted, serving, wire

from host_tools.device import protocol
from host_tools.monitor.history import History
from host_tools.monitor.view import render

HELLO = {"event": "hello", "protocol": 1, "hz": 125000000, "model": "abc", "classes": ["sit"], "imu": "LIS3DH"}


def window(number, activity="sit"):
    fields = {"activity": activity, "raw": activity, "confidence": 90, "cycles": 160000, "stages": {"classify": 160000}}
    return {"window": number, "awake_us": 32000, **fields}


def test_noise_half_lines_and_a_reset_are_survived(cli, tmp_path):
    board = Scripted(
        wire(window(7))[20:],
        window(8),
        b"\xff\xfe\x00ets Jul 29 2019 12:21:46\r\nrst:0x1 (POWERON_RESET)\r\n",
        b'{"window":9,"activity":3}\r\n{"event":["gap"]}\r\n[1]\r\n' + wire(window(9))[:30],
        HELLO,
        {"event": "gap", "lost": 70},
        window(0, "=cmd|\x1b[2J"),
        window(1),
    )
    with serving(board) as port:
        lines = cli.lines("monitor", "--port", port, "--count", 3, "--csv", tmp_path / "log.csv")
    assert lines == [window(8), window(0, "=cmd|\x1b[2J"), window(1)]
    assert "Lost 70 samples" in cli.notes
    rows = list(csv.DictReader((tmp_path / "log.csv").open()))
    assert [row["activity"] or row["event"][:4] for row in rows] == ["sit", "Conn", "Lost", "'=cmd|\x1b[2J", "sit"]
    assert abs(datetime.fromisoformat(rows[0]["time"]).timestamp() - time.time()) < 600


def test_an_unplugged_cable_is_waited_for(cli, tmp_path):
    link, plugged, finished = tmp_path / "tty", threading.Event(), threading.Event()

    def plug_twice():
        for number in (0, 1):
            board = Scripted(HELLO, window(number))
            with serving(board) as port:
                link.symlink_to(port)
                plugged.set()
                board.done.wait(60)
                finished.wait(60 if number else 1)
                link.unlink()

    thread = threading.Thread(target=plug_twice)
    thread.start()
    plugged.wait()
    text = cli.text("monitor", "--port", link, "--count", 2)
    finished.set()
    thread.join()
    assert [line.split()[:2] for line in text.splitlines()] == [["0", "sit"], ["1", "sit"]]
    assert "Disconnected" in cli.notes


def test_a_newer_protocol_and_a_foreign_log_are_refused(cli, tmp_path):
    (tmp_path / "notes.csv").write_text("my,notes\n")
    with serving(Scripted(HELLO | {"protocol": protocol.VERSION + 1})) as port:
        assert "something else" in cli.error("monitor", "--port", port, "--csv", tmp_path / "notes.csv")
        assert "newer" in cli.error("monitor", "--port", port)
    assert (tmp_path / "notes.csv").read_text() == "my,notes\n"


def test_the_live_view_shows_everything():
    history = History()
    error = {"event": "error", "code": "bus", "message": "stuck [/bus]"}
    for message in (HELLO, error, {"event": "gap", "lost": 70}, *map(window, range(50)), window(50, "[red]walk")):
        history.add(message)
    console = Console(width=80, record=True)
    console.print(render(history, 80))
    text = console.export_text()
    for part in (
        "[red]walk",
        "90 % sure",
        "█" * 51,
        "0:01:04",
        "classify 160,000",
        "0.10 % of the time",
        "Awake 2.50 %",
        "LIS3DH",
    ):
        assert part in text
    for part in ("Lost samples 70", "Errors 1", "stuck [/bus]"):
        assert part in text
