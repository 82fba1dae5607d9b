"""The awkward ways of real boards, as far as the emulator and the simulator can be taught them."""

import json

import pytest
from support import deployed, needs_rp2040, needs_unix, on_rig, person

from host_tools.benchmark import whole_board
from host_tools.deploy import board as boards
from host_tools.deploy import install
from trainer import models

PRETEND = """
import sys
rig = Rig("Mpu6050", 50)
import machine
import viperhar.inference.stopwatch, viperhar.serial.usb

class Sys:
    "The real one, but for what the board says that it is."
    def __init__(self, platform, name):
        self.platform, self.implementation = platform, type("", (), {"_machine": name})
    def __getattr__(self, name):
        return getattr(sys, name)

def pretend(platform, name=""):
    sys.modules["sys"] = Sys(platform, name)
    import viperhar.app.light_sleep, viperhar.app.watchdog
    viperhar.app.light_sleep.sys = viperhar.app.watchdog.sys = sys.modules["sys"]
"""


@pytest.fixture
def run(model_path):
    def run_deployed(script, **choices):
        files = deployed(models.load(model_path), watchdog=True, **choices)
        return on_rig(PRETEND + script, person(9).samples, files)

    return run_deployed


@pytest.mark.long
@needs_rp2040
def test_a_pulled_cable_neither_freezes_nor_spins_a_pico():
    simulated, lines = whole_board.start(models.load("everyday"))
    pico = simulated.pico
    assert next(line for line in lines if line.get("window") == 2)["awake_us"] > 0
    pico.cable.pull()
    cycles = pico.mcu.core.cycles
    pico.run_until(lambda: False, 20 * 1.28)
    assert (pico.mcu.core.cycles - cycles) / (20 * 1.28 * 125e6) < 0.005  # the share of the time awake
    pico.cable.plug_in()
    dropped, after = next(lines), next(lines)
    assert (dropped["event"], after["window"]) == ("dropped", 3 + dropped["lines"])
    assert dropped["lines"] >= 19


@needs_unix
def test_an_esp32_in_light_sleep_can_still_be_reached(run):
    """It hears nothing while it sleeps, so a host speaks when it sees a line."""
    lines = run(
        """
pretend("esp32")
naps, spoken = [], []
machine.lightsleep = lambda ms: naps.append(rig.seconds()) or rig.sleep_ms(ms)

def wait_for_input(ms):
    if rig.seconds() > 50 and ms and not spoken:
        spoken.append(rig.seconds())
        rig.application.console._read = lambda: b"?"
        return True
    rig.sleep_ms(ms)

rig.wait_for_input = wait_for_input
rig.schedule([(100, rig.interrupt)])
rig.wear()
print(json.dumps({"naps": naps, "spoken": spoken[0]}))
""",
        light_sleep=True,
    )
    naps, spoken = lines[-1]["naps"], lines[-1]["spoken"]
    assert spoken < 52
    assert 30 < naps[0] < 32
    assert next(nap for nap in naps if nap > spoken) == pytest.approx(spoken + 31, abs=1)
    assert [line["event"] for line in lines if "event" in line] == ["hello", "hello", "repl"]


@needs_unix
@pytest.mark.parametrize(("name", "register"), [("Pico with RP2040", 0x40058000), ("Pico2 with RP2350", 0x400D8000)])
def test_ctrl_c_stops_the_right_watchdog(run, name, register):
    script = f"pretend('rp2', {name!r})\nmachine.mem32 = {{{register}: 3 << 29}}\n"
    script += "rig.schedule([(15, rig.interrupt)])\nrig.wear()\nprint(list(machine.mem32.values()))"
    assert run(script)[-1] == [1 << 29]


@pytest.mark.parametrize(("number", "arch"), [(7, "armv7emsp"), (11, "rv32imc")])
def test_a_pico_2_has_two_builds(cli, model_path, tmp_path, number, arch):
    assert install.architecture({"version": [1, 24, 0], "mpy": (number << 10) | 774}, boards.load("pico2")) == arch
    cli.json("deploy", model_path, "--board", "pico2", "--arch", arch, "--out", tmp_path)
    assert ((tmp_path / "viperhar" / "sampling" / "fifo_timing.mpy").read_bytes()[2] >> 2) & 15 == number
    assert json.loads((tmp_path / "viperhar" / "settings.json").read_text())["sda"] == 4
