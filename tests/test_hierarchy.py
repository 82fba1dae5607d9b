import itertools
import re

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from support import MOTIONS, needs_rp2040, person, write_csv

from host_tools.reproduce.pedram import TABLE_I
from host_tools.targets import replay
from trainer import models
from trainer.papers.pedram import deadlines, set_cover, tree_shape
from trainer.papers.pedram.svm_tree import classes_below


def test_table_one():
    depths = [tree_shape.huffman_depths(shares) for shares, *_ in TABLE_I]
    assert [tree_shape.expected_depth(row[0], d) for row, d in zip(TABLE_I, depths, strict=True)] == [
        230,
        237,
        231,
        250,
        231,
    ]


@pytest.mark.parametrize("seed", range(60))
def test_depth_limited_trees_equal_the_brute_force_optimum(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 7)
    shares, limits = (rng.integers(1, 8, count) ** 3).tolist(), rng.integers(1, count + 1, count).tolist()
    trees = [d for d in itertools.product(*(range(1, limit + 1) for limit in limits)) if sum(0.5**n for n in d) == 1]
    depths = tree_shape.limited_depths(shares, limits)
    if not trees:
        assert depths is None
        return
    assert tuple(depths) in trees
    assert tree_shape.expected_depth(shares, depths) == min(tree_shape.expected_depth(shares, other) for other in trees)
    below = classes_below(tree_shape.branches(depths))
    assert [sum(c in members for members in below) - 1 for c in range(count)] == depths


def test_the_greedy_cover_against_the_exact_integer_programme():
    ratios = []
    for seed in range(20):
        points = np.random.default_rng(seed).random((60, 2))
        near = np.linalg.norm(points[:, None] - points[:30], axis=2) < 0.22
        chosen = set_cover.greedy_cover(near)
        assert near[chosen].any(axis=0).all()
        exact = milp(np.ones(60), constraints=LinearConstraint(near.T.astype(int), lb=1), integrality=1, bounds=(0, 1))
        ratios.append(len(chosen) / round(exact.fun))
    assert 1 <= min(ratios) <= max(ratios) < 1.5
    assert np.mean(ratios) < 1.15


@pytest.fixture
def train(cli, tmp_path):
    data = write_csv(tmp_path / "people.csv", *map(person, range(1, 4)))
    return ("train", data, "-o", tmp_path / "m.vhm", "--method", "hierarchy", "--folds", 2)


def depths(cli, tmp_path):
    facts = cli.json("inspect", tmp_path / "m.vhm")
    return dict(zip(facts["classes"], facts["depths"], strict=True))


def test_frequencies_shape_the_tree_and_a_deadline_reshapes_it(cli, train, tmp_path):
    train += ("--epsilon", 0, "--frequencies", "lie=70,stand=20,Walk=6,run=4")
    cli.json(*train)
    assert depths(cli, tmp_path) == {"lie": 1, "stand": 2, "walk": 3, "run": 3}
    (tightest,) = re.findall(r"--deadlines (run=\S+)", cli.error(*train, "--deadlines", "run=0.1"))
    cli.json(*train, "--deadlines", tightest)
    assert depths(cli, tmp_path)["run"] < 3
    assert "tightest" in cli.error(*train, "--deadlines", f"run={float(tightest[4:]) - 0.01}")


def test_an_accuracy_floor_finds_the_largest_saving(cli, train):
    strict, loose = (cli.json(*train, "--min-accuracy", floor, "--no-refit") for floor in (1, 0.3))
    assert strict["cv_accuracy"] == 1
    assert 0 < strict["settings"]["percent saved"] <= loose["settings"]["percent saved"]
    assert loose["settings"]["epsilon"] >= 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--frequencies", "lie=1"], "each activity once"),
        (["--deadlines", "fly=3"], "not one of"),
        (["--deadlines", "run"], "invalid amounts"),
        (["--combiner", "sum"], "belongs to --method ensemble"),
    ],
)
def test_bad_options(cli, train, words, cause):
    assert cause in cli.error(*train, *words)


@pytest.mark.long
@needs_rp2040
def test_deadlines_use_the_boards_real_costs(cli, train, tmp_path):
    cli.json(*train, "--epsilon", 0, "--frequencies", ",".join(f"{name}={3**n}" for n, name in enumerate(MOTIONS)))
    model = models.load(tmp_path / "m.vhm")
    expected = dict(
        zip(model.classes, deadlines.path_cycles(model.classes, model.features, model.classifier), strict=True)
    )
    lines = [line for _, line in replay.Replay(model, [person(9, seconds=4)], "rp2040")]
    assert {line["raw"] for line in lines} == set(MOTIONS)
    for line in lines:
        assert 0.85 * expected[line["raw"]] < line["cycles"] <= expected[line["raw"]]
