"""What is known about each vendor's files, a row each. Any other table is read by its header and its values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from .entries import Entry
from .layout import Layout
from .words import ACCELERATION, GYROSCOPE, LINEAR, OTHER


@dataclass(frozen=True)
class Format:
    """`signature` is sought in lines that begin `file:`, `title:`, `header:` or `row:`, with commas between cells."""

    name: str
    signature: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)  # for each device, as --columns takes them
    roles: Mapping[str, str] = field(default_factory=dict)  # for a name in the header, or a name without its axis
    sensor: str = ""  # that a lone x, y and z come from
    sensor_codes: Mapping[str, str] = field(default_factory=dict)  # in a column that says what each row holds
    acc_unit: str = ""
    gyro_unit: str = ""
    tick: float = 0  # the seconds in one count of its clock
    rate: float = 0  # if it has no clock
    preamble: int = 0  # rows that look like samples, of which the last holds the rate
    no_label: str = ""
    device: str = ""  # if an export is a folder with a file for each sensor of each device
    spare: bool = False  # used only if there is nothing better beside it
    doubt: str = ""
    apple: bool = False
    refusal: str = ""  # why it cannot be used, and what to give instead


def _at(column: int, roles: str) -> str:
    return "_," * column + roles


_LOGGER, _LOGGER_HEADER = "Sensor Logger", r"[\s\S]*^header:.*seconds_elapsed"
_MOTION = "ax,ay,az,gx,gy,gz"
_TABLE = Format("a table")
_FORMATS = (
    Format("viperhar", r"^header:time_s,ax_g,ay_g,az_g"),
    Format("phyphox", r"^header:Time \(s\),.*\((m/s\^2|rad/s)\)"),
    Format("Edge Impulse", r"^header:timestamp,accX,accY,accZ|^title:Edge Impulse"),
    Format("MetaWear", r"^header:epoch? \(ms\),"),
    Format(
        "ActiGraph's counts",
        r"^title:Epoch Period \(hh:mm:ss\) (?!00:00:00)",
        refusal="which have no raw samples; give the .gt3x file, or export raw data from ActiLife",
    ),
    Format("ActiGraph", r"^title:.*(Created By ActiGraph|Actigraph GT3X)", acc_unit="g"),
    Format("Axivity", r"^title:Axivity"),
    Format("Axivity", r"^row:[\d-]{10} [\d:]{8}\.\d{3}(,-?\d+\.\d{6}){6}$", {"": f"time,{_MOTION}"}, gyro_unit="dps"),
    Format("GENEActiv", r"^title:(Device Type,\s*GENEActiv|GeneActiv BIN)", {"": "time,ax,ay,az"}, acc_unit="g"),
    Format("Empatica E4", r"^row:(1\d{9}\.0+),\1,\1$", {"": "ax,ay,az"}, acc_unit="64", preamble=2),
    Format("Polar Sensor Logger", r"^header:Phone timestamp,sensor timestamp"),
    Format("WitMotion", r"^header:.*(AsX\(°/s\)|角速度X)"),
    Format("Xsens MT Manager", r"^title://[\s\S]*SampleTimeFine", acc_unit="m/s2", gyro_unit="rad/s", tick=1e-4),
    Format("Xsens DOT", r"^header:PacketCounter,SampleTimeFine", acc_unit="m/s2", gyro_unit="dps", tick=1e-6),
    Format(
        "Physics Toolbox", r"^header:.*gFx", roles={"gf": ACCELERATION, "a": OTHER}, acc_unit="g", gyro_unit="rad/s"
    ),
    Format("SensorLog", r"^header:loggingTime\(txt\)", roles={"activity": OTHER}, gyro_unit="rad/s", apple=True),
    Format(
        f"{_LOGGER}, a watch",
        r"^header:.*seconds_elapsed.*gravityX",
        roles={"acceleration": LINEAR},
        acc_unit="g",
        gyro_unit="rad/s",
        device="watch",
        apple=True,
    ),
    Format(f"{_LOGGER}, a watch", r"^file:WatchAcc" + _LOGGER_HEADER, sensor=ACCELERATION, device="watch", spare=True),
    Format(_LOGGER, r"^file:AccelerometerUncal" + _LOGGER_HEADER, sensor=ACCELERATION, device="phone", spare=True),
    Format(_LOGGER, r"^file:Accelerometer\." + _LOGGER_HEADER, sensor=LINEAR, acc_unit="m/s2", device="phone"),
    Format(
        _LOGGER,
        r"^file:(TotalAcceleration|Gravity|Gyroscope)\." + _LOGGER_HEADER,
        acc_unit="m/s2",
        gyro_unit="rad/s",
        device="phone",
    ),
    Format(_LOGGER, r"^file:.*AccelerometerUncal" + _LOGGER_HEADER, sensor=ACCELERATION),
    Format(_LOGGER, _LOGGER_HEADER, acc_unit="m/s2", gyro_unit="rad/s"),
    Format("Apple's Core Motion", r"^header:.*userAcceleration", acc_unit="g", gyro_unit="rad/s", apple=True),
    Format("micro:bit CreateAI", r"^title:CreateAI", acc_unit="g", rate=50),
    Format(
        "a NumPy array", r"^title:NumPy", rate=50, doubt="it has no clock, and is taken to be at 50 Hz; give --rate"
    ),
    Format("WISDM", r"^row:\d+,[A-Za-z][\w ]*,\d+(,[^,]+){3}$", {"": "subject,activity,time,ax,ay,az"}),
    Format("HHAR", r"^header:.*Arrival_Time,Creation_Time", roles={"arrivaltime": OTHER}),
    Format(
        "UMAFall",
        r"^header:TimeStamp,Sample No,.*Sensor Type,Sensor ID",
        sensor_codes={"0": ACCELERATION, "1": GYROSCOPE, "2": OTHER},
        acc_unit="g",
        gyro_unit="dps",
        tick=1e-3,
    ),
    Format(
        "MHEALTH",
        r"^file:mHealth[\s\S]*^row:([^,]+,){23}\d+$",
        {
            "chest": "ax,ay,az," + _at(20, "activity"),
            "ankle": _at(5, _MOTION) + "," + _at(12, "activity"),
            "wrist": _at(14, _MOTION) + "," + _at(3, "activity"),
        },
        rate=50,
        no_label="0",
    ),
    Format(
        "PAMAP2",
        r"^row:[\d.]+,\d+(,[^,]+){52}$",
        {
            position: "time,activity," + _at(first - 2, "ax,ay,az,_,_,_,gx,gy,gz")
            for position, first in (("hand", 4), ("chest", 21), ("ankle", 38))
        },
        gyro_unit="rad/s",
        no_label="0",
    ),
)


def recognise(entry: Entry, layout: Layout) -> Format:
    """The first that fits."""
    lines = [f"file:{entry.parts[-1]}", *(f"title:{title}" for title in layout.titles)]
    lines.append("header:" + ",".join(layout.header) if layout.header else "row:" + ",".join(layout.rows[0]))
    text = "\n".join(line[:2000] for line in lines)
    return next((known for known in _FORMATS if re.search(known.signature, text, re.MULTILINE)), _TABLE)
