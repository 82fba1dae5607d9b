"""The commands, as a user would type them."""

import pytest
from support import MOTIONS, needs_unix, person, write_csv

from trainer.files import replacing


@pytest.fixture
def recording(tmp_path):
    return write_csv(tmp_path / "nine.csv", person(9))


def test_train_inspect_evaluate(cli, tmp_path):
    data = write_csv(tmp_path / "people.csv", *map(person, range(1, 5)))
    output = tmp_path / "new.vhm"
    trained = cli.json("train", data, "-o", output, "--test-subjects", "4")
    facts = cli.json("inspect", output)
    assert (facts["bytes"], facts["classes"]) == (output.stat().st_size, sorted(MOTIONS))
    score = cli.json("evaluate", output, data, "--subjects", "4")
    assert score["windows"] == sum(map(sum, score["confusion"])) + sum(score["unknown"]) == trained["windows"] / 3
    assert score["accuracy"] == trained["test_accuracy"] > 0.9
    assert "recall" in cli.text("evaluate", output, data)


@needs_unix
def test_firmware_gives_what_the_host_gives(cli, model_path, tmp_path):
    on = "unix"
    recording = write_csv(tmp_path / "short.csv", person(9, seconds=5))
    host = cli.lines("run", model_path, recording)
    assert [line["window"] for line in host] == list(range(14))
    for expected, line in zip(host, cli.lines("run", model_path, recording, "--on", on), strict=True):
        assert expected.items() <= line.items()
    assert cli.json("evaluate", model_path, recording, "--on", on) == cli.json("evaluate", model_path, recording)


@needs_unix
def test_bench_on_unix(cli, model_path):
    cost = cli.json("bench", model_path, "--on", "unix")
    assert (cost["allocated_bytes_per_window"], cost["cycles_per_window"]) == (0, None)
    assert cost["ram_bytes"] > model_path.stat().st_size


@needs_unix
def test_demo_without_hapt_says_that_it_uses_watch(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("VIPERHAR_DATA", str(tmp_path))
    lines = cli.text("demo", "-o", tmp_path / "demo.vhm").splitlines()
    assert lines[0].startswith("Data: watch")
    assert sum(line.endswith(" us") for line in lines) == 4
    assert len(lines) <= 23, "it must fit one screen"
    truth, answers = (line.split()[1] for line in lines if line.startswith(("truth", "answer")))
    assert len(set(truth)) >= 7
    assert sum(a == b for a, b in zip(truth, answers, strict=True)) > 0.6 * len(truth)
    assert lines[-1].split() == ["Host/firmware", "mismatches", "0"]


def test_errors_are_one_line_with_the_cause(cli, model_path, recording, tmp_path, monkeypatch):
    monkeypatch.setenv("VIPERHAR_DATA", str(tmp_path))
    monkeypatch.setenv("VIPERHAR_UF2", str(tmp_path / "none.uf2"))
    (tmp_path / "cut.vhm").write_bytes(model_path.read_bytes()[:50])
    out = tmp_path / "out.vhm"
    for cause, argv in {
        "viperhar download hapt": ["evaluate", model_path, "hapt"],
        "viperhar download rp2040": ["bench", model_path, "--on", "rp2040"],
        "truncated": ["inspect", tmp_path / "cut.vhm"],
        "not a viperhar model": ["run", recording, recording],
        "no file or folder": ["run", model_path, "missing.csv"],
        "no subject '3'": ["evaluate", model_path, recording, "--subjects", "3"],
        "nobody is left": ["train", recording, "-o", out, "--test-subjects", "9"],
        "no folder": ["train", recording, "-o", tmp_path / "no" / "out.vhm"],
        "one of the files being read": ["train", recording, "-o", recording],
        "from 4 to 16": ["train", recording, "-o", out, "--weight-bits", "3"],
        "invalid choice": ["run", model_path, recording, "--on", "gpu"],
        "required": [],
    }.items():
        assert cause in cli.error(*argv)
    monkeypatch.setenv("VIPERHAR_UF2", str(recording))
    assert "not a MicroPython image" in cli.error("bench", model_path, "--on", "rp2040")


def test_names_are_never_markup_or_terminal_codes(cli, tmp_path):
    motions = {"[bold]lie[/x]": MOTIONS["lie"], "walk\x9b2J": MOTIONS["walk"]}
    data = write_csv(tmp_path / "odd.csv", person(1, motions=motions), person(2, motions=motions))
    output = tmp_path / "odd.vhm"
    for argv in (["train", data, "-o", output], ["evaluate", output, data], ["run", output, data], ["inspect", data]):
        text = cli.text(*argv)
        assert "[bold]lie[/x]" in text
        assert "\x9b" not in text


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def interrupted():
        with replacing(tmp_path / "model") as file:
            file.write(b"half")
            raise KeyboardInterrupt

    (tmp_path / "model").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model", "old")]
