"""Each integer stage against scipy in float."""

import numpy as np
import pytest
from support import hard_inputs, person

from trainer.inference import intmath
from trainer.inference.features.window import Signal, dot, windows
from trainer.inference.intmath import BIAS
from trainer.papers.anguita import filters, float_baseline, spectrum
from trainer.papers.anguita.features import AnguitaFeatures
from trainer.readers.sets import watch

# The errors allowed. A count is 1/4096 g.
LOG_ERROR_BITS = 0.012
EXP_ERROR = 0.003
DENOISE_ERROR_OF_SWING = 0.001
GRAVITY_ERROR_OF_SWING = 0.001
ROUNDING_COUNTS = 1
FFT_ERROR_OF_PEAK = 0.001
FEATURE_ERROR_COUNTS = 2.5
FEATURE_ERROR_SHARE = 0.002
CORRELATION_ERROR = 0.02  # reached when still, where the filter rounds a signal of a few counts
ENTROPY_ERROR_BITS = 0.08
START_UP_ERROR_SHARE = 0.1
DAY = 24 * 3600 * 50


@pytest.fixture(scope="module")
def motion():
    samples = np.vstack([person(1).samples, *(recording.samples for recording in watch.SET.read().recordings[:6])])
    return samples[: len(samples) // 64 * 64]


def test_square_root_and_bit_length_are_exact():
    values = np.concatenate([np.arange(5000), np.arange(1, 32768) ** 2, np.arange(1, 32768) ** 2 - 1])
    roots = intmath.isqrt(values)
    assert ((roots**2 <= values) & (values < (roots + 1) ** 2)).all()
    assert intmath.bit_length(values).tolist() == [int(value).bit_length() for value in values]


def test_logarithm():
    values = np.unique(np.geomspace(1, 2**30 - 1, 20000).astype(np.int64))
    assert np.abs(intmath.ilog2(values) / 256 - np.log2(values)).max() < LOG_ERROR_BITS


def test_power():
    values = np.arange(5000)
    assert np.abs(intmath.iexp2(values) / 2**14 - 0.5 ** (values / 256)).max() < EXP_ERROR


def test_denoise(motion):
    for axis, expected in zip(motion.T[:3], float_baseline.denoise(motion).T, strict=True):
        error = np.abs(filters.denoise(axis.copy()) - BIAS - expected).max()
        assert error < ROUNDING_COUNTS + DENOISE_ERROR_OF_SWING * np.ptp(expected)


def test_gravity(motion):
    total = motion[:, :3].astype(np.int64)
    for axis, expected in zip(total.T, float_baseline.gravity(total.astype(float)).T, strict=True):
        error = np.abs(filters.gravity(axis + BIAS) - BIAS - expected).max()
        assert error < ROUNDING_COUNTS + GRAVITY_ERROR_OF_SWING * np.ptp(axis)


def test_gravity_does_not_drift_over_a_day():
    total = 4096 + np.random.default_rng(0).integers(-1500, 1501, DAY)
    error = (filters.gravity(total + BIAS) - BIAS - float_baseline.gravity(total.astype(float))).reshape(24, -1)
    assert np.abs(error).max() < ROUNDING_COUNTS
    assert np.abs(error.mean(axis=1)).max() < 0.02


def test_filters_come_to_rest_exactly_with_no_limit_cycle():
    """A day of jolts, each followed by a minute's stillness at another level."""
    rng = np.random.default_rng(1)
    minutes = np.repeat(rng.integers(-32768, 32768, (24 * 60, 1)), 3000, axis=1)
    minutes[:, :50] = rng.integers(-32768, 32768, (24 * 60, 50))
    total = filters.denoise(minutes.ravel().astype(np.int16))
    for output in (total, filters.gravity(total)):
        assert (output.reshape(minutes.shape)[:, 1500:] - BIAS == minutes[:, 1500:]).all()


def test_first_windows_are_sound_when_started_in_mid_stride():
    samples = person(1).samples[2000:3000]  # walking
    running = AnguitaFeatures().extract(samples)
    for hops in range(6, 11):
        started = AnguitaFeatures().extract(samples[64 * hops :])[:2]
        assert started == pytest.approx(running[hops : hops + 2], rel=START_UP_ERROR_SHARE)


def test_signal_path_is_causal(motion):
    assert (AnguitaFeatures().extract(motion[:1000]) == AnguitaFeatures().extract(motion)[:14]).all()


def test_fft(motion):
    a, b = (Signal(windows(motion[:, axis].astype(np.int64) + BIAS)).centred for axis in (0, 1))
    re, im = spectrum.fft(a, b)
    expected = np.fft.fft(a + 1j * b)
    assert (np.abs(re + 1j * im - expected).max(axis=1) < FFT_ERROR_OF_PEAK * np.abs(expected).max(axis=1)).all()


def test_the_17_features(motion):
    got, expected = AnguitaFeatures().extract(motion).astype(float), float_baseline.features(motion)
    got[:, 4:7] -= BIAS
    allowed = FEATURE_ERROR_COUNTS + FEATURE_ERROR_SHARE * np.abs(expected[:, :10])
    assert (np.abs(got[:, :10] - expected[:, :10]) < allowed).all()
    assert np.abs((got[:, 10:13] - BIAS) / 1024 - expected[:, 10:13]).max() < CORRELATION_ERROR
    assert np.abs(got[:, 13:] / 256 - expected[:, 13:]).max() < ENTROPY_ERROR_BITS


@pytest.mark.parametrize("recording", hard_inputs(), ids=lambda recording: recording.name)
def test_hard_inputs_fit_32_bits_and_give_16(recording):
    features = AnguitaFeatures().extract(recording.samples)
    assert 0 <= features.min() <= features.max() < 65536


def test_the_reference_raises_past_32_bits():
    with pytest.raises(OverflowError):
        dot(np.full((1, 128), 4096), np.full((1, 128), 4096))
    with pytest.raises(OverflowError):
        filters.gravity(np.repeat([0, 1 << 18], 64))
