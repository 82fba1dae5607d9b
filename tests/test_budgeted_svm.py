"""The feature bank, the compact method and the built-in models."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import MOTIONS, assert_identical, hard_inputs, needs_hapt, needs_rp2040, needs_unix, person

from trainer import metrics, models
from trainer.errors import ViperharError
from trainer.inference.features.time_domain import FeatureSpec, Statistic, TimeDomainFeatures
from trainer.inference.features.window import windows
from trainer.inference.intmath import BIAS
from trainer.labels import window_labels
from trainer.readers.sets import watch
from trainer.recording import Recording, to_counts
from trainer.training import optimiser
from trainer.training.methods import train_model
from trainer.training.options import Options

BANK_ERROR = 12  # in a feature's own units: 1/1024 of a correlation, 1/256 of an octave, or a count
PEOPLE = [person(n) for n in range(1, 5)]


def test_the_bank_against_floats():
    samples = watch.SET.read().recordings[0].samples
    axes = np.array([windows(axis.astype(float)) for axis in samples.T])
    halved = (axes[..., ::2] + axes[..., 1::2]) / 2
    signals = np.array([*halved[:3], (halved[:3] ** 2).sum(axis=0) / 16384, *halved[3:]])
    mean, deviation = signals.mean(axis=2), signals.std(axis=2)
    unit = (signals - mean[..., None]) / deviation[..., None]

    def correlation(a, b, lag):
        return 1024 * (unit[a, :, : 64 - lag] * unit[b, :, lag:]).sum(axis=1) / 64

    measures = {
        Statistic.MEAN: lambda a, b, lag: mean[a],
        Statistic.DEVIATION: lambda a, b, lag: 256 * (15 + np.log2(deviation[a])),
        Statistic.BALANCE: lambda a, b, lag: 1024 * (mean[a] - signals[a].min(axis=1)) / np.ptp(signals[a], axis=1),
        Statistic.RATIO: lambda a, b, lag: 256 * np.log2(deviation[a] / deviation[b]),
        Statistic.CORRELATION: correlation,
        Statistic.LEAD: lambda a, b, lag: correlation(a, b, lag) - correlation(b, a, lag),
    }
    feature_set = TimeDomainFeatures.all_candidates(6)
    for spec, column in zip(feature_set.specs, feature_set.extract(samples).T, strict=True):
        assert np.abs(column - BIAS - measures[spec.statistic](*spec[1:])).max() < BANK_ERROR, spec


def test_a_gyroscopes_offset_changes_nothing():
    samples = person(1).samples
    offset = np.array([0, 0, 0, 320, -320, 100], np.int16)
    assert (
        TimeDomainFeatures.all_candidates(6).extract(samples)
        == TimeDomainFeatures.all_candidates(6).extract(samples + offset)
    ).all()


@needs_unix
def test_every_kind_of_feature_is_identical_in_the_firmware(trained):
    model = trained("compact")
    count = len(model.features.specs)
    specs = [
        *TimeDomainFeatures.all_candidates(6).specs,
        FeatureSpec(Statistic.MEAN, 3),
        FeatureSpec(Statistic.LEAD, 6, 0, 63),
        FeatureSpec(Statistic.CORRELATION, 6, 6, 57),
    ]
    for start in range(0, len(specs), count):
        feature_set = TimeDomainFeatures(6, tuple((specs * 2)[start : start + count]))
        assert_identical(replace(model, features=feature_set), [person(9, 3), *hard_inputs()], "unix")


def test_gradients_match_finite_differences():
    rng = np.random.default_rng(0)
    points, labels = rng.normal(size=(20, 4)), rng.integers(0, 3, 20)
    parameters = [rng.uniform(0.5, 1.5, (1, 4)), rng.normal(size=(5, 4)), rng.normal(size=(3, 5))]

    def loss(scales, vectors, weights):
        kernel = 0.5 ** (np.abs(points[:, None] - vectors) @ (2 * scales[0] / scales.sum()))
        slack = np.maximum(1 - np.where(labels[:, None] == np.arange(3), 3, -3) * (kernel @ weights.T), 0)
        return np.where(slack < 1, slack**2 / 2, slack - 0.5).sum() / 20 + 1e-4 * (weights**2).sum()

    singles = optimiser.Parameters(*(part.astype(np.float32) for part in parameters))
    for n, slopes in enumerate(optimiser.gradients(points.astype(np.float32), labels, singles, 2.0)):
        direction = rng.normal(size=slopes.shape)
        moved = [part + 1e-6 * direction if i == n else part for i, part in enumerate(parameters)]
        assert (slopes * direction).sum() == pytest.approx((loss(*moved) - loss(*parameters)) / 1e-6, rel=0.01)


def test_the_picks_follow_the_data():
    """Two activities that differ only in which axis moves first need a feature that sees it."""

    def circling(subject):
        rng = np.random.default_rng(subject)
        angle = np.concatenate([np.arange(1500), -np.arange(1500)]) * rng.uniform(0.18, 0.22)
        g = np.column_stack([1 + 0 * angle, np.cos(angle) / 3, np.sin(angle) / 3]) + rng.normal(0, 0.03, (3000, 3))
        stretches = person(1, 30, {"left": ((1, 0, 0), 0, 0), "right": ((1, 0, 0), 0, 0)}).stretches
        return Recording("circles", to_counts(g), stretches, str(subject))

    training = train_model([circling(n) for n in range(4)], Options(max_bytes=400))
    assert training.accuracy > 0.99
    assert any({spec.a, spec.b} == {1, 2} and spec.lag for spec in training.model.features.specs)


@pytest.mark.long
@needs_rp2040
def test_the_cycle_budget_is_kept(cli, tmp_path):
    """Emulated cycles are a count, not a time, so this does not depend on the computer."""
    models.save(train_model(PEOPLE, Options(max_cycles=80_000, max_bytes=6000)).model, tmp_path / "m.vhm")
    cost = cli.json("bench", tmp_path / "m.vhm", "--no-float")
    assert 64_000 < cost["cycles_per_window"] <= cost["worst_cycles"] <= 80_000
    assert cost["cycles_per_window"] == pytest.approx(sum(cost["stages"].values()), abs=5)
    assert cost["allocated_bytes_per_window"] == 0


def test_an_impossible_cycle_budget_is_refused():
    with pytest.raises(ViperharError, match="--max-cycles"):
        train_model(PEOPLE, Options(max_cycles=20_000))


def strange_motions():
    rng = np.random.default_rng(0)
    t = np.arange(1500)[:, None] / 50
    for hz, swing in ((3, 1.5), (5, 2), (8, 3)):
        shake = np.sin(2 * np.pi * hz * t + rng.uniform(0, 6, 6)) + rng.normal(0, 0.2, (1500, 6))
        yield f"shaking at {hz} Hz", to_counts([1, 0, 0] + swing * shake[:, :3], 150 * swing * shake[:, 3:])
    for dps in (90, 200, 500):
        axis = rng.normal(size=3)
        axis /= np.linalg.norm(axis)
        gravity = Rotation.from_rotvec(t * dps * axis, degrees=True).apply(np.cross(axis, [0, 0.6, 0.8]))
        gravity /= np.linalg.norm(gravity[0])
        noise = rng.normal(0, 0.02, (1500, 6))
        yield f"tumbling at {dps} dps", to_counts(gravity + noise[:, :3], -dps * axis + 200 * noise[:, 3:])


@pytest.mark.parametrize("name", ["waist", "waist-acc"])
def test_strange_motion_is_unknown(name):
    model = models.load(name)
    for motion, samples in strange_motions():
        trace = model.trace(Recording(motion, samples))
        assert (trace.activity == model.names.index("unknown")).mean() > 0.9, motion


@pytest.mark.parametrize("name", ["waist", "waist-acc"])
def test_running_is_unknown(name):
    runner = person(9, motions={"run": MOTIONS["run"]})
    assert set(models.load(name).trace(runner).activity) == {6}


@needs_hapt
@pytest.mark.parametrize("name", ["waist", "waist-acc"])
def test_the_confidence_is_calibrated_on_new_people(name, hapt):
    model, test = models.load(name), hapt[0]
    traces = [model.trace(recording) for recording in test]
    score = metrics.score(model, test, traces)
    labels = np.concatenate([window_labels(recording, model.classes) for recording in test])
    confidence = np.concatenate([trace.confidence for trace in traces])[labels >= 0] / 100
    assert confidence.mean() == pytest.approx(score.smoothed_accuracy, abs=0.02)


@needs_hapt
@needs_unix
@pytest.mark.parametrize("name", ["waist", "waist-acc"])
def test_the_firmware_agrees_on_every_window_of_the_test_people(name, hapt):
    assert_identical(models.load(name), hapt[0], "unix")
