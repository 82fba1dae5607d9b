"""The activity log, from the firmware's writing to the table and the picture."""

import csv
import json
import re
from datetime import UTC, datetime, timedelta

import pytest
from releases import FIRST
from serial_rig import unix_board
from support import MOTIONS, deployed, needs_unix, on_rig, person, write_csv

from host_tools import targets
from host_tools.device import activity_log
from host_tools.report import days
from host_tools.targets import unix
from trainer import models

WRITER = """
import json, os
from array import array
from viperhar.app.activity_log import ActivityLog
results = array("i", bytes(64))

def wear(log, windows):
    for window, activity, steps in windows:
        results[8] = activity
        results[11] += steps
        if log.add(window):
            log.flush()
    log.flush()
"""
SHOW = "\nprint(json.dumps(''.join(open(n).read() for n in ('activity.old', 'activity.log') if n in os.listdir())))"
NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)


def written(script):
    (content,) = targets.run("unix", WRITER + script + SHOW, {})
    return json.loads(content).encode()


@needs_unix
def test_a_power_cut_costs_only_the_torn_line_and_the_clock():
    content = written(f"""
log = ActivityLog(".", ["sit", "wälk"], results, True)
wear(log, [(window, window // 60, window // 60) for window in range(70)])
log.set_origin({int(1000 * NOON.timestamp())}, 60)
wear(log, [(window, 1, 2) for window in range(70, 94)])
with open("activity.log", "a") as file:
    file.write('[94,1,')
wear(ActivityLog(".", ["sit", "wälk"], results, True), [(0, 0, 0), (1, 0, 0), (None, 0, 0), (5, 0, 0)])
""")
    times = [NOON + timedelta(seconds=seconds) for seconds in (1.28, 78.08, 121.6)]
    assert [entry[:7] for entry in activity_log.entries(content)] == [
        (1, 1.28, 78.08, "sit", times[0], times[1], 0),
        (1, 78.08, 121.6, "wälk", times[1], times[2], 58),
        (2, 1.28, 3.84, "sit", None, None, 0),
        (2, 7.68, 8.96, "sit", None, None, 0),
    ]
    assert activity_log.entries(content)[0].start_time.hour == 13


@needs_unix
@pytest.mark.long
def test_a_week_fits_whenever_it_is_pulled():
    """Of 16 days with a change of activity every 45 s, day and night. Only one of the two files is ever sure."""
    content = written(f"""
log = ActivityLog(".", ["resting", "walking"], results, True)
log.set_origin({int(1000 * NOON.timestamp())}, 0)
wear(log, ((window, window // 35 % 2, window // 35 % 2 * 2) for window in range(16 * 67500)))
""")
    entries = activity_log.entries(content)
    assert entries[-1].end_time == NOON + timedelta(days=16, seconds=1.28)
    assert (entries[-1].end_s - entries[0].start_s) / len(content) * 256 * 1024 > 7 * 24 * 3600
    whole = days.of_log(activity_log.runs(content)).days[-2]
    assert whole.title == "Tuesday 17 March 2026"
    assert whole.minutes == pytest.approx([720, 720], abs=1)
    assert whole.steps == pytest.approx([3600 / 1.28] * 24, abs=80)


@needs_unix
def test_the_clock_comes_in_pieces_among_noise(model_path):
    script = """
rig = Rig("Mpu6050", 50)
say = lambda text: lambda: rig.application.serve(text)
rig.schedule([(3, say(b"@x;@17000")), (5, say(b"00000000,-300;")), (9, rig.interrupt)])
rig.wear()
print(json.dumps({"log": open("viperhar/activity.log").read()}))
"""
    lines = on_rig(script, person(9).samples, deployed(models.load(model_path), watchdog=True))
    first = activity_log.entries(lines[-1]["log"].encode())[0].start_time
    assert first.timestamp() == pytest.approx(1_700_000_000 - 5 + 1.28, abs=1.3)
    assert first.utcoffset() == timedelta(hours=-5)


@needs_unix
def test_old_and_new_entries_are_pulled_as_a_table_and_a_picture(cli, tmp_path):
    files = deployed(models.load("everyday"))
    unix.write_files(tmp_path / "flash", files | {"viperhar/activity.log": (FIRST / "activity.log").read_bytes()})
    with unix_board(tmp_path, person(9, motions={"walk": MOTIONS["walk"]}).samples) as port:
        cli.lines("monitor", "--port", port, "--count", 20)
        result = cli.json("log", "-o", tmp_path / "log.csv", "--html", tmp_path / "log.html", "--port", port)
    rows = list(csv.DictReader((tmp_path / "log.csv").read_text().splitlines()))
    assert (rows[0]["start_time"], rows[0]["steps"]) == ("unknown", "")
    assert abs(datetime.fromisoformat(rows[-1]["start_time"]) - datetime.now(UTC)) < timedelta(minutes=5)
    assert result["steps"] == sum(int(row["steps"] or 0) for row in rows) > 30
    page = (tmp_path / "log.html").read_text()
    assert "Power-up 1, day 1" in page
    assert re.search(r"day \d+ \w+ 20\d\d", page)


def test_a_long_recording_is_shown_by_the_day(cli, model_path, tmp_path):
    cli.text("run", model_path, write_csv(tmp_path / "<b>.csv", person(9, seconds=920)), "--html", tmp_path / "a.html")
    assert "&lt;b&gt;.csv 9, day 1" in (tmp_path / "a.html").read_text()
