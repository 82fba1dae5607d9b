"""Training on little, the report, and the Python API."""

import re
from html.parser import HTMLParser

import numpy as np
import pytest
from sklearn.base import clone
from support import MOTIONS, ROOT, deployed, needs_unix, person, write_csv

import viperhar
from host_tools.targets import unix
from trainer.recording import from_counts


@pytest.fixture(autouse=True)
def no_emulator(monkeypatch, tmp_path):
    monkeypatch.setenv("VIPERHAR_UF2", str(tmp_path / "none.uf2"))


def test_one_person_gets_a_model_and_a_warning(cli, tmp_path):
    data = write_csv(tmp_path / "me.csv", person(1, seconds=120))
    assert cli.json("train", data, "-o", tmp_path / "me.vhm")["cv_accuracy"] > 0.95
    assert "says nothing about other people" in cli.notes


@pytest.mark.parametrize("count", [2, 20])
def test_few_and_many_classes_with_any_names(cli, tmp_path, count):
    motions = {f"動作 {n} é": ((np.cos(n), np.sin(n), 0), 1 + n % 3, 0.1 * (n % 4)) for n in range(count)}
    data = write_csv(tmp_path / "people.csv", *(person(n, 15, motions) for n in range(3)))
    result = cli.json("train", data, "-o", tmp_path / "m.vhm", "--test-subjects", 2)
    assert sorted(result["classes"]) == sorted(motions)
    assert result["test_accuracy"] > 0.9


def test_a_rare_class_is_still_learnt():
    common, rare = ({name: MOTIONS[name] for name in names} for names in (["stand", "walk"], ["run"]))
    with pytest.warns(UserWarning, match="run has 10 windows"):
        model = viperhar.train([person(1, 200, common), person(2, 200, common), person(1, 8, rare), person(2, 8, rare)])
    assert viperhar.evaluate(model, [person(3, 20, rare)]).accuracy > 0.9


@pytest.mark.parametrize("command", ["evaluate", "run"])
def test_the_report_stands_alone_and_keeps_names_as_text(cli, tmp_path, command):
    name = "<img src=x onerror=alert(1)>"
    motions = {name: MOTIONS["lie"], "walk": MOTIONS["walk"]}
    data = write_csv(tmp_path / "<b>.csv", person(1, motions=motions), person(2, motions=motions))
    cli.json("train", data, "-o", tmp_path / "m.vhm")
    cli.text(command, tmp_path / "m.vhm", data, "--html", tmp_path / "page.html")
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda *tag: tags.append(tag), texts.append
    parser.feed((tmp_path / "page.html").read_text())
    assert not [tag for tag, attributes in tags if tag in ("script", "img") or {"src", "href"} & set(dict(attributes))]
    assert [tag for tag, _ in tags].count("svg") == 2
    assert {name, "Confusion", "precision", "Accuracy for each person", "Time in each activity", "truth"} <= set(texts)
    assert f"{(tmp_path / 'm.vhm').stat().st_size:,}" in texts


def snippets():
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)


def test_the_documented_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = []
    exec("\n".join(snippets()[:2]), {"print": printed.append})
    accuracy, prediction, scores = printed
    assert min(accuracy, *scores) > 0.7
    assert prediction.window == 0


@needs_unix
def test_the_documented_board_program_gives_what_the_host_gives(trained):
    model, recording = trained("compact"), person(9, seconds=4)
    files = deployed(model)
    assert "viperhar/feed.mpy" in files
    lines = unix.run(f"samples = lambda: {recording.samples.tolist()}\n" + snippets()[3], files)
    assert list(lines) == [f"{p.activity} {p.confidence}" for p in viperhar.predict(model, recording)]


def test_the_estimator_takes_any_labels_and_flat_windows():
    x, y, groups = viperhar.windows([person(n) for n in range(3)])
    numbers = np.unique(y, return_inverse=True)[1] * 5  # 10 and 15 sort before 5 as text
    estimator = clone(viperhar.ActivityClassifier(max_bytes=1000)).fit(x.reshape(len(x), -1), numbers, groups)
    assert estimator.score(x, numbers) > 0.95
    assert (estimator.classes_[estimator.predict_proba(x).argmax(axis=1)] == estimator.predict(x)).all()
    with pytest.raises(viperhar.ViperharError, match="shape"):
        estimator.predict(x[:, :100])


def test_arrays_in_the_wrong_unit_are_refused():
    values = from_counts(person(1).samples)
    assert (viperhar.from_arrays(values, "Walk").samples == person(1).samples).all()
    with pytest.raises(viperhar.ViperharError, match="m/s2"):
        viperhar.from_arrays(values * 9.81)
