"""The fakes on unix MicroPython behave as the real modules do, whatever today's firmware happens to use."""

import pytest
from support import needs_unix, person, rig_files

from host_tools.targets import unix

pytestmark = needs_unix

POLLING = """
import select, sys
poll = select.poll()
print(poll.poll(5))
poll.register(sys.stdout, select.POLLOUT)
for stream, events in poll.ipoll(0):
    print(stream is sys.stdout, events == select.POLLOUT)
print([(stream is sys.stdout, events) for stream, events in poll.poll()])
poll.modify(sys.stdout, 0)
print(poll.poll(0))
poll.unregister(sys.stdout)
try:
    poll.modify(sys.stdout, select.POLLOUT)
except OSError as error:
    print(error.errno)
"""


def with_fakes(script):
    return list(unix.run("from rig import Rig\nrig = Rig('Mpu6050', 50)\n" + script, rig_files(person(9).samples)))


def test_the_fake_poll_answers_as_the_real_one():
    assert with_fakes(POLLING) == list(unix.run(POLLING, {})) == ["[]", "True True", "[(True, 4)]", "[]", "2"]


def test_a_program_of_ones_own_can_use_pins_and_the_bus():
    script = """
from machine import I2C, Pin
led = Pin("LED", Pin.OUT)
led.on()
led.toggle()
i2c = I2C(0, sda=Pin(4), scl=Pin(5))
i2c.writeto(0x68, b"\\x75")
print(led.value(), Pin(2, Pin.IN, Pin.PULL_UP)(), i2c.scan(), i2c.readfrom(0x68, 1)[0])
"""
    assert with_fakes(script) == ["0 1 [104] 104"]


def test_a_script_sees_only_the_files_that_it_is_given():
    with pytest.raises(Exception, match="no module named 'viperhar'"):
        list(unix.run("import viperhar.feed", {}))
