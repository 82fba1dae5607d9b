"""The commands, given a detector where they could have been given a model."""

from dataclasses import replace

import numpy as np
import pytest
from support import GESTURES, fall, gesturing, needs_hapt, person, write_csv

import viperhar
from viperhar import Recording


def test_false_alarms_are_counted_against_real_time_only(cli, tmp_path):
    for n in range(36):
        write_csv(tmp_path / f"{n}.csv", Recording("", person(n).samples[1000:1050], ((0, 50, "unknown"),)))
    assert cli.json("evaluate", "falls", tmp_path)["hours"] == pytest.approx(36 / 3600)


def test_very_short_labels_can_be_learnt(cli, tmp_path):
    rng = np.random.default_rng(0)
    samples = np.array([4096, 0, 0, 0, 0, 0]) + rng.normal(0, 30, (4200, 6))
    taps = tuple((start, start + 6, "tap") for start in range(150, 4100, 200))
    for start, stop, _ in taps:
        samples[start:stop, 2] += np.array([3000, 9000, 6000, -4000, -3000, 0]) * rng.uniform(0.8, 1.2)
    data = write_csv(tmp_path / "taps.csv", Recording("taps", samples.astype(np.int16), taps))
    assert cli.json("train", data, "--events", "--folds", 2, "-o", tmp_path / "taps.vhm")["cv_accuracy"] > 0.9


@needs_hapt
def test_relabel_reaches_a_data_sets_events(cli):
    plain = cli.json("evaluate", "transitions", "hapt", "--subjects", 2)
    renamed = cli.json("evaluate", "transitions", "hapt", "--subjects", 2, "--relabel", "stand_to_sit=down")
    assert (plain["events"], renamed["events"]) == (12, 10)
    assert "down" in cli.notes


@pytest.mark.parametrize("kind", [(), ("--events",)])
def test_both_kinds_refuse_the_same_bad_options(cli, tmp_path, kind):
    data = write_csv(tmp_path / "me.csv", gesturing(1, 6))
    assert "--max-bytes must be from 1" in cli.error("train", data, *kind, "--max-bytes", 0, "-o", tmp_path / "m.vhm")


def test_labels_that_a_detector_does_not_know_are_named(cli, tmp_path):
    data = write_csv(tmp_path / "f.csv", replace(fall(), stretches=((280, 380, "falling"),)))
    cli.json("evaluate", "falls", data)
    assert "does not know them: falling" in cli.notes


def test_a_gesture_is_reported_at_once_however_long_its_label(cli, tmp_path):
    """As after `record --events --seconds 3`, which labels 3.84 s for each."""
    stream = gesturing(1, 8)
    loose = replace(stream, stretches=tuple((start - 40, start + 152, name) for start, _, name in stream.stretches))
    cli.json("train", write_csv(tmp_path / "me.csv", loose), "--events", "--folds", 2, "-o", tmp_path / "d.vhm")
    score = cli.json("evaluate", tmp_path / "d.vhm", write_csv(tmp_path / "new.csv", gesturing(9, 2)))
    assert (score["found"], score["classes"]) == (6, sorted(GESTURES))
    assert score["median_delay_s"] < 0.8


def test_options_that_a_data_set_cannot_take_are_named(cli):
    cli.text("inspect", "watch", "--subject", "anna", "--rate", 100, "--flip-acc", "--labels", "nosuch.csv")
    assert all(flag in cli.notes for flag in ("--subject", "--rate", "--flip-acc", "--labels"))
    with pytest.warns(UserWarning, match="--rate"):
        viperhar.read("watch", rate=100)
