import numpy as np
import pytest
from scipy.optimize import minimize
from support import MOTIONS, assert_identical, needs_hapt, needs_unix, person, published_row

from host_tools.output.terminal import percent
from trainer import metrics
from trainer.errors import ViperharError
from trainer.inference import model_file
from trainer.inference.classifiers.kernel import GAMMA_ONE, Kernel
from trainer.inference.smoother import Smoother
from trainer.labels import window_labels
from trainer.metrics.activities import added_delays
from trainer.papers.anguita import float_baseline, platt
from trainer.papers.anguita.svm import Platt
from trainer.papers.anguita.training import laplace_gram
from trainer.papers.solver import solve
from trainer.recording import Recording, Stretch
from trainer.training.dataset import Dataset
from trainer.training.folds import window_folds
from trainer.training.methods import METHODS, train_model
from trainer.training.options import Options

KERNEL_ERROR = 0.004
PEOPLE = [person(n) for n in range(1, 5)]


def score(model, recordings):
    return metrics.evaluate(model, recordings)


@pytest.mark.parametrize("seed", range(8))
def test_solver_finds_the_optimum_that_scipy_finds(seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 128, (40, 3))
    points[1] = points[0]  # a duplicate makes the matrix singular
    signs = np.where(points[:, 0] + rng.normal(0, 25, 40) > 64, 1.0, -1.0)
    bounds = rng.choice([0.3, 10.0]) * rng.uniform(0.5, 1, 40)
    gram = laplace_gram(points, rng.choice([0.002, 0.03]))
    q = gram * np.outer(signs, signs)

    def dual(alpha):
        return alpha @ q @ alpha / 2 - alpha.sum(), q @ alpha - 1

    best = minimize(dual, np.zeros(40), jac=True, bounds=[(0, c) for c in bounds], tol=1e-13)
    alpha = signs * solve(gram, signs, bounds, np.zeros(40), 1e-6)
    assert ((alpha >= 0) & (alpha <= bounds)).all()
    assert dual(alpha)[0] == pytest.approx(best.fun, rel=1e-6)


def test_kernel_by_shift_and_table():
    support, queries = np.random.default_rng(0).integers(0, 128, (2, 50, 5))
    expected = 0.5 ** (np.abs(queries[:, None] - support).sum(axis=2) * 900 / GAMMA_ONE)
    assert np.abs(Kernel.of(support, 900, 12, 256).evaluate(queries) / 4095 - expected).max() < KERNEL_ERROR


def test_platt_tables_recover_known_probabilities():
    rng = np.random.default_rng(0)
    margin = rng.uniform(-2, 2, 20000)
    labels = (rng.random(20000) > 1 / (1 + np.exp(-3 * margin - 0.5))).astype(int)
    fitted = platt.tables(np.column_stack([margin, -margin]), labels, margin_score=1024)
    entries = (np.arange(256) - 127.5) * 2**fitted.shift / 1024
    assert fitted.tables[0] / 255 == pytest.approx(1 / (1 + np.exp(-3 * entries - 0.5)), abs=0.03)


def test_saturated_probabilities_go_by_the_score():
    steps = Platt(0, np.tile(np.repeat([0, 255], 128), (3, 1)))
    scores = np.array([[500, 900, -4], [-900, -800, -300], [7, 7, 7]])
    assert steps.decide(scores).raw.tolist() == [1, 2, 0]


def test_smoothing_ignores_a_doubtful_window_and_follows_a_clear_one():
    nll = np.array([[0, 80], [0, 80], [20, 0], [0, 80], [200, 0]])
    activity, _ = Smoother(256, 64).smooth(nll, nll.argmin(axis=1))
    assert activity.tolist() == [0, 0, 0, 0, 1]


def test_added_delay_is_counted_against_the_raw_answer():
    labels = np.array([0, 0, 0, -1, -1, 1, 1, 1, 1])
    raw, smoothed = np.array([[0, 0, 0, 0, 1, 1, 1, 1, 1], [0, 0, 0, 0, 0, 0, 1, 1, 1]])
    assert added_delays(labels, raw, smoothed) == [2]


def test_only_windows_wholly_inside_a_stretch_are_labelled():
    recording = Recording("r", np.zeros((640, 3), np.int16), (Stretch(1, 256, "a"), Stretch(256, 511, "b")))
    assert window_labels(recording, ["a", "b"]).tolist() == [-1, 0, 0, -1, 1, 1, -1, -1, -1]


@pytest.mark.parametrize("count", [2, 5, 10])
def test_folds_never_split_a_person(count):
    dataset = Dataset([person(n) for n in range(12)])
    folds = window_folds(dataset, count, np.random.default_rng(0))
    assert len(folds) == count
    assert sorted(np.concatenate([fold.held for fold in folds])) == list(range(len(dataset.labels)))
    for fold in folds:
        assert not set(dataset.people[fold.train]) & set(dataset.people[fold.held])


def test_one_persons_folds_share_no_samples():
    dataset = Dataset([person(1, seconds=60)])
    for fold in window_folds(dataset, 5, np.random.default_rng(0)):
        assert np.abs(fold.train[:, None] - np.intersect1d(fold.held, dataset.labelled)).min() >= 2
        assert set(dataset.labels[fold.train]) == set(range(len(MOTIONS)))


def test_a_model_recognises_someone_new(model):
    assert score(model, [person(9)]).accuracy > 0.95


@pytest.mark.parametrize("method", METHODS)
def test_same_input_and_seed_give_the_same_bytes(method, trained):
    assert model_file.encode(train_model(PEOPLE, Options(method=method)).model) == model_file.encode(trained(method))


@pytest.mark.parametrize(("k", "u", "v"), [(4, 8, 4), (16, 15, 7)])
def test_bit_widths(k, u, v):
    model = train_model(PEOPLE, Options(method="paper", weight_bits=k, kernel_bits=u, feature_bits=v)).model
    model = model_file.decode(model_file.encode(model))
    svm = model.classifier
    assert max(terms[:, 1].max() for m in svm.svms for terms in (m.positives, m.negatives)) < 2**k
    assert svm.kernel.peak == 2**u - 1
    assert svm.kernel.vectors.max() == 2**v - 1
    assert score(model, [person(9)]).accuracy > 0.9


def test_a_shared_support_vector_is_stored_once(trained):
    svm = trained("paper").classifier
    uses = np.concatenate([terms[:, 0] for m in svm.svms for terms in (m.positives, m.negatives)])
    assert len(set(uses)) == len(svm.kernel.vectors) < len(uses)


@pytest.mark.parametrize("method", METHODS)
def test_max_bytes_is_kept_or_refused(method, trained):
    budget = len(model_file.encode(trained(method))) - 40
    assert len(model_file.encode(train_model(PEOPLE, Options(method=method, max_bytes=budget)).model)) <= budget
    with pytest.raises(ViperharError, match="--max-bytes"):
        train_model(PEOPLE, Options(method=method, max_bytes=100))


@pytest.mark.parametrize(
    ("stretches", "cause"),
    [
        ([], "no labels"),
        ([(0, 2000, "a")], "every label is 'a'"),
        ([(0, 2000, "a"), (2000, 2200, "b")], "'b' has 1 whole windows"),
        ([(0, 2000, "a"), (2000, 4000, "unknown")], "at least one other"),
        ([(0, 2000, "a"), (2000, 4000, "é" * 25)], "48 bytes"),
    ],
)
def test_unusable_labels_are_explained(stretches, cause):
    with pytest.raises(ViperharError, match=cause):
        Dataset([Recording("r", PEOPLE[0].samples, tuple(Stretch(*stretch) for stretch in stretches))])


@needs_hapt
@needs_unix
@pytest.mark.long
def test_the_papers_method_on_hapt_matches_its_float_baseline(hapt):
    test, rest = hapt
    options = Options(method="paper")
    training = train_model(rest, options)
    result = score(training.model, test)
    assert (training.windows, result.windows) == (7136, 2877)
    assert percent(result.accuracy) == published_row("comparison", "Accuracy", "paper")["Test people"]
    counts = float_baseline.confusion(Dataset(rest), test, training.settings, options)
    assert abs(counts.trace() / counts.sum() - result.accuracy) <= 0.005
    assert_identical(training.model, test, "unix")
