import shutil

import pytest
from support import person, write_csv

from trainer.errors import ViperharError
from trainer.learn.dataset import Dataset
from trainer.readers import sources


@pytest.fixture
def hapt_folder(tmp_path):
    raw = tmp_path / "hapt" / "RawData"
    raw.mkdir(parents=True)
    (raw / "acc_exp03_user02.txt").write_text("1.0 -0.5 0.25\n" * 400)
    (raw / "gyro_exp03_user02.txt").write_text("3.14159265 0 0\n" * 400)
    (raw / "labels.txt").write_text("3 2 5 1 128\n3 2 7 129 192\n3 2 4 193 383\n4 2 1 1 400\n")
    return raw.parent


def test_hapt_zipped_or_unpacked(hapt_folder, tmp_path):
    for source in (hapt_folder, shutil.make_archive(tmp_path / "copy", "zip", hapt_folder)):
        (recording,) = sources.read(source).recordings
        assert recording.subject == "2"
        assert recording.samples[0].tolist() == [4096, -2048, 1024, 180 * 16, 0, 0]
        assert recording.labels(["standing", "sitting"]).tolist() == [0, -1, -1, 1, -1]


def test_damaged_hapt(hapt_folder):
    (hapt_folder / "RawData" / "gyro_exp03_user02.txt").unlink()
    with pytest.raises(ViperharError, match=r"gyro_exp03_user02\.txt is missing"):
        sources.read(hapt_folder)


def test_watch():
    found = sources.read("watch")
    assert len({recording.subject for recording in found.recordings}) == 10
    assert len({recording.stretches[0].activity for recording in found.recordings}) == 7
    assert found.mean_magnitude_g == pytest.approx(1.1, abs=0.15)


def test_own_recordings_count_beside_a_data_set(tmp_path):
    found = sources.read("watch", write_csv(tmp_path / "me.csv", person(8)))
    own = found.recordings[-1]
    assert own.subject == "own 8", "or it would be held out with the data set's own person 8"
    dataset = Dataset(found.split()[1])
    weights = dataset.weights[dataset.labelled]
    assert weights[weights > 1].sum() / weights.sum() == pytest.approx(0.3, abs=0.02)
