"""Real tools, real MicroPython and the emulated RP2040's own I2C controller."""

from dataclasses import replace

from serial_rig import emulating
from support import needs_rp2040, person, write_csv

from viperhar.host_tools.deploy.transport import Transport
from viperhar.trainer import modelfile


@needs_rp2040
def test_mpremote_and_ampy_deploy_and_the_board_agrees_with_the_host(cli, model_path, tmp_path):
    recording = write_csv(tmp_path / "nine.csv", person(9, seconds=15))
    renamed = tmp_path / "renamed.vhm"
    modelfile.save(replace(modelfile.load(model_path), classes=("ä", "b", "c", "d")), renamed)
    with emulating(recording, "--speed", 8) as (port, _):
        for via, path in (("mpremote", model_path), ("ampy", renamed)):
            result = cli.json("deploy", path, "--board", "pico", "--port", port, "--via", via, "--watchdog")
            assert (result["arch"], result["imu"]) == ("armv6m", "MPU-6050")
            expected = cli.lines("run", path, recording)
            lines = cli.lines("monitor", "--port", port, "--count", 20)
            assert len({line["activity"] for line in lines}) > 1
            for line in lines:
                assert expected[line["window"]].items() - {("part", 0)} <= line.items()
                assert line["cycles"] > 0
        # Ctrl-C reaches the REPL, and the watchdog, armed by now, does not fire there.
        assert Transport(port).call("import time\ntime.sleep(20)\nreply(alive=1)") == [{"alive": 1}]
