"""Works out how a sensor is worn, from a person standing still and then walking or lying on their back.

Standing gives which way is up. Which way is forward comes from walking, because the body's rise and fall keeps step
with its surge and pitch, but not with its sway; or from which way is up when lying.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation as Turn

from .errors import ViperharError
from .inference.features.window import windows
from .inference.rotation import Rotation
from .labels import window_labels
from .recording import COUNTS_PER_G, RATE_HZ, Floats, Recording, Stretch

PROTOCOL_SECONDS = {"standing": 6, "walking": 12}
_LAGS = (-6, -3, 0, 3, 6)  # These many samples reach about a quarter of a step either way.
_STILL_G, _WALKING_G, _FIDGETING_G = 0.05, 0.1, 0.2  # These are deviations of the acceleration.
_GRAVITY_ERROR_G = 0.3
# A walker leans less than the first, and a lying person more than the second.
_UPRIGHT, _LYING = np.cos(np.radians([30, 55]))
_PROTOCOL_LABELS = ("standing", "walking", "laying")
_IS_STANDING, _IS_WALKING, _IS_LYING = range(len(_PROTOCOL_LABELS))
_MIN_WINDOWS = 2
_MAX_WINDOWS = 200


@dataclass(frozen=True, eq=False)
class Orientation:
    """Directions in a sensor's own axes. They all turn with it."""

    up: Floats
    gait: Floats | None  # By sensor and lag, it says how the horizontal motion goes with the vertical.
    lying: Floats | None


# This is the mean of `observe` over HAPT's training people, and so is what the built-in models expect.
WAIST = Orientation(
    np.array([0.987, -0.158, -0.025]),
    np.array(
        [
            [0.040, 0.128, 0.130],
            [0.042, 0.141, 0.133],
            [-0.009, -0.012, -0.084],
            [-0.049, -0.153, -0.141],
            [-0.074, -0.240, -0.260],
            [-0.022, -0.125, -0.028],
            [-0.037, -0.195, -0.118],
            [0.034, 0.155, -0.039],
            [0.044, 0.235, -0.062],
            [0.026, 0.133, -0.016],
        ]
    ),
    np.array([0.087, 0.781, 0.619]),
)


def observe(recordings: Sequence[Recording]) -> Orientation:
    """Uses the labels standing, walking and laying where there are any; otherwise the first stillness is standing."""
    recordings = [recording for recording in recordings if recording.windows]
    if not recordings:
        raise ViperharError("the recording is too short to calibrate from; stand still for 5 s, then walk for 10 s")
    channels = min(recording.samples.shape[1] for recording in recordings)
    rows = np.concatenate([np.stack([windows(axis) for axis in r.samples.T[:channels]], axis=1) for r in recordings])
    labels = np.concatenate([window_labels(recording, _PROTOCOL_LABELS) for recording in recordings])
    means = rows[:, :3].mean(axis=2)
    directions = _normalise(means)
    motion = np.linalg.norm(rows[:, :3].std(axis=2, dtype=np.float32), axis=1) / COUNTS_PER_G
    labelled = (labels == _IS_STANDING).any()
    calm = motion < (_FIDGETING_G if labelled else _STILL_G)
    still = calm & (np.abs(np.linalg.norm(means, axis=1) / COUNTS_PER_G - 1) < _GRAVITY_ERROR_G)

    standing = np.flatnonzero(still & (labels == _IS_STANDING) if labelled else still)
    if not labelled and len(standing):
        bouts = np.split(standing, np.flatnonzero(np.diff(standing) > 1) + 1)
        standing = next((bout for bout in bouts if len(bout) >= _MIN_WINDOWS), standing[:0])
    if len(standing) < _MIN_WINDOWS:
        raise ViperharError("the wearer never stood still under 1 g of gravity; stand still for 5 s, and try again")
    up = _normalise(directions[standing].mean(axis=0))
    walking = np.flatnonzero(
        (motion > _WALKING_G) & (directions @ up > _UPRIGHT) & ((labels == _IS_WALKING) | ~labelled)
    )
    lying = np.flatnonzero(still & (np.abs(directions @ up) < _LYING) & ((labels == _IS_LYING) | ~labelled))
    if max(len(walking), len(lying)) < _MIN_WINDOWS:
        raise ViperharError("the wearer neither walked nor lay down after standing; do either for 10 s, and try again")
    return Orientation(
        up,
        _gait(rows[walking[:_MAX_WINDOWS]].astype(float)) if len(walking) >= 2 * _MIN_WINDOWS else None,
        _normalise(directions[lying].mean(axis=0)) if len(lying) >= _MIN_WINDOWS else None,
    )


def align(worn: Orientation, reference: Orientation) -> Rotation:
    """Matches up exactly, then turns about it to match the rest as well as can be."""
    if worn.gait is not None and reference.gait is not None:
        shared = min(len(worn.gait), len(reference.gait))
        own, theirs = worn.gait[:shared], reference.gait[:shared]
    elif worn.lying is not None and reference.lying is not None:
        own, theirs = worn.lying[None], reference.lying[None]
    else:
        raise ViperharError("too little walking, or lying, to tell which way is forward; walk for 10 s, and try again")
    turn = Turn.align_vectors([reference.up, *theirs], [worn.up, *own], [np.inf] + [1] * len(own))[0]
    return Rotation.of(turn.as_matrix())


def by_person(recordings: Sequence[Recording]) -> list[Recording]:
    """Turns each person's recordings to match `WAIST`, having seen as much of them as `viperhar calibrate` would."""
    turned = []
    for subject in dict.fromkeys(recording.subject for recording in recordings):
        own = [recording for recording in recordings if recording.subject == subject]
        seen = []
        for activity, seconds in PROTOCOL_SECONDS.items():
            samples = next(r.samples[s.start : s.stop] for r in own for s in r.stretches if s.activity == activity)
            samples = samples[: seconds * RATE_HZ]
            seen.append(Recording(activity, samples, (Stretch(0, len(samples), activity),)))
        turned += map(align(observe(seen), WAIST).rotate, own)
    return turned


def _gait(rows: Floats) -> Floats:
    up = _normalise(rows[:, :3].mean(axis=2))
    rows = rows - rows.mean(axis=2, keepdims=True)
    vertical = _normalise(np.einsum("wa,wat->wt", up, rows[:, :3]))
    vectors = []
    for sensor in np.split(rows, rows.shape[1] // 3, axis=1):
        horizontal = sensor - up[:, :, None] * np.einsum("wa,wat->wt", up, sensor)[:, None]
        horizontal /= np.linalg.norm(horizontal, axis=(1, 2), keepdims=True) + 1e-9
        vectors += [np.einsum("wt,wat->a", vertical, np.roll(horizontal, -lag, axis=2)) / len(rows) for lag in _LAGS]
    return np.array(vectors)


def _normalise(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-9)
