"""The serial line, for a host that is sure to read it."""

import json
import sys


class Link:
    def __init__(self) -> None:
        self._out = sys.stdout.buffer

    def write(self, line: "bytes | bytearray") -> None:
        self._out.write(line)

    def send(self, event: str, **fields: object) -> None:
        self.write(event_line(event, fields))


def event_line(event: str, fields: "dict[str, object]") -> bytes:
    rest = "".join(',"%s":%s' % (key, json.dumps(fields[key])) for key in sorted(fields))
    return ('{"event":"%s"%s}\r\n' % (event, rest)).encode()
