"""The serial line, for a host that is sure to read it."""

import json
import sys


class Link:
    def __init__(self) -> None:
        self.write = sys.stdout.buffer.write

    def send(self, event: str, **fields: object) -> None:
        self.write(event_line(event, fields))


def event_line(event: str, fields: "dict[str, object]") -> bytes:
    rest = "".join(',"%s":%s' % (key, json.dumps(fields[key])) for key in sorted(fields))
    return ('{"event":"%s"%s}\r\n' % (event, rest)).encode()
