import json

import numpy as np
import pytest
from serial_rig import serving, unix_board
from support import MOTIONS, deployed, needs_rp2040, needs_unix, person

from host_tools.cli import main
from host_tools.doctor import diagnostics
from host_tools.simulation.boards import PicoBoard
from host_tools.targets import unix
from trainer import models

STILL = person(9, motions={"lie": MOTIONS["lie"]}).samples
NAMES = ["MicroPython", "Memory", "Flash", "I2C scan", "IMU", "Rate", "Gravity", "Noise", "Kernels", "Speed"]


@pytest.fixture
def failures(capsys):
    def run(port, *words):
        status = main(["doctor", "--json", "--port", port, *words])
        result = json.loads(capsys.readouterr().out)
        assert result["passed"] == (status == 0)
        assert all(bool(check["remedy"]) != check["passed"] for check in result["checks"])
        run.names = [check["name"] for check in result["checks"]]
        return {check["name"]: check["found"] for check in result["checks"] if not check["passed"]}

    return run


@pytest.mark.long
@needs_rp2040
def test_a_healthy_pico_and_one_with_a_bad_chip(failures):
    pico = PicoBoard(STILL, speed=20)
    with serving(pico) as port:
        assert failures(port, "--board", "pico") == {}
        assert failures.names == NAMES
    with serving(PicoBoard(2 * person(9, seconds=1).samples, speed=20, clock_error=0.15)) as port:
        assert set(failures(port, "--board", "pico")) == {"Rate", "Gravity", "Noise"}


@needs_unix
def test_the_board_is_left_as_it_was_and_wrong_bits_are_noticed(failures, tmp_path, monkeypatch):
    files = deployed(models.load("waist"), log=False)
    unix.write_files(flash := tmp_path / "flash", files)
    right = diagnostics._expected
    monkeypatch.setattr(
        diagnostics, "_expected", lambda *given: right(*given) + np.eye(1, right(*given).shape[1], dtype=int)
    )
    with unix_board(tmp_path, STILL) as port:
        assert failures(port) == {"Kernels": "0 of 5 windows as on this computer"}
    assert {p.relative_to(flash).as_posix(): p.read_bytes() for p in flash.rglob("*") if p.is_file()} == files
