"""What the words in headers and file names mean."""

import re

from .entries import Entry

ACCELERATION, LINEAR, GRAVITY, GYROSCOPE, OTHER = "acceleration", "linear acceleration", "gravity", "gyroscope", "other"
TIME, ACTIVITY, SUBJECT, DEVICE, SENSOR = "time", "activity", "subject", "device", "sensor"

# In each table, the first match holds. This one is for a column's name without its axis.
_SENSORS = (
    (OTHER, r"uncalib|bias|magn|磁|compass|orient|euler|attitude|quat|angle|pos(ition)?$|^(m|b|q|h)$|mag$|^mag"),
    (GRAVITY, r"grav(?!.*acc)(?!.*incl)"),
    (GYROSCOPE, r"g[yi]ro|gyr|rotation|angular|drehrate|角速度|^(g|w|gy|omega)$"),
    (LINEAR, r"user|linear|without|body|^lin|^free"),
    (ACCELERATION, r"acc|acel|beschl|versnel|force|加速度|^(a|ac)$"),
)
# In a file's name, "rotation" or "user" may as well be an activity or a person.
_FILES = (
    (OTHER, r"uncalibrated|magnet|(?<![a-z])(magn?|orientation|quat\w*)(?![a-z])"),
    (OTHER, r"^(compass|location|barometer|battery|metadata|read_?me|licen[cs]e)$"),
    (GRAVITY, r"(?<![a-z])gravity(?![a-z])"),
    (GYROSCOPE, r"(?<![a-z])gyr(o|oscope)?(?![a-z])"),
    (LINEAR, r"linear[-_ ]?acc"),
    (ACCELERATION, r"(?<![a-z])acc(el(erometer|eration)?)?(?![a-z])"),
)
_UNITS = ((GYROSCOPE, r"dps|(deg|rad|°)\w*\W?s"), (OTHER, r"^([uµμm]t|gauss|°|deg|rad|m|m/s)$"))
_ROLES = (
    (TIME, r"time|^(t|ts|ms|us|millis|micros|sec|seconds?)$|elapsed|epoc|zeit|temps|t(i?e)mpo|tijd|^date|时间"),
    (ACTIVITY, r"^(activity|label|class|exercise|gesture|annotation|act|gt|groundtruth)s?(name|label|id|code|type)?$"),
    (SUBJECT, r"^(subject|person|participant|user|subj|volunteer)(name|id|no|number)?$"),
    (SENSOR, r"^(sensor(type|name)?|type|stream|channel)$"),
    (
        DEVICE,
        r"^(device|node|imu|tag|mac)(name|id|no|address)?$|^sensor(id|no)$|^(body)?(position|location)$|^placement|设备",
    ),
)
_UNIT = r"\s*[(\[](.*)[)\]]|[_ ](g|mg|dps|mdps|deg_?s|rad_?s|rps|m_?s_?2|mps2|s|ms|us|ns)$"
# The words by which the files or columns of one device differ, with MetaWear's rate.
SENSOR_WORDS = re.compile(
    r"(?i)[-_ ]*(?<![a-z])((total|linear)[-_ ]?)?(acc(el(erometer|eration)?)?|gyro?(scope)?|gravity|raw data)(?![a-z])"
    r"(_[\d.]+Hz)?"
)
BODY_POSITION = re.compile(
    r"(?i)(?<![a-z])((left|right|upper|lower|l|r)[-_ ]?)?"
    r"(wrist|waist|chest|hip|thigh|shin|ankle|forearm|arm|head|back|trunk|torso|pocket|foot|belt|watch|phone)(?![a-z])"
)


def split_unit(name: str) -> tuple[str, str]:
    match = re.search(_UNIT, name, re.IGNORECASE)
    return (name[: match.start()], (match[1] or match[2] or "").strip()) if match else (name, "")


def split_axis(name: str) -> tuple[str, str]:
    """The name in lower-case words without its axis, and that axis, if there is one."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    axis = re.search(r"(?<![a-z])[xyz](?![a-z])", text) or re.search(r"[xyz](?=\d*$)|^[xyz]", text)
    rest = f"{text[: axis.start()]} {text[axis.end() :]}" if axis else text
    return " ".join(re.sub(r"[\W_]|axis", " ", rest).split()), axis[0] if axis else ""


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def sensor_named(name: str, unit: str = "") -> str | None:
    return _first(_UNITS, unit.lower()) or _first(_SENSORS, re.sub(r"\d|raw", "", plain(name)))


def role_named(name: str) -> str | None:
    return _first(_ROLES, plain(name))


def sensor_of_file(entry: Entry) -> str | None:
    """By its name, or else its folder's."""
    return next(filter(None, (_first(_FILES, name.lower()) for name in (entry.stem, *entry.parts[-2:-1]))), None)


def _first(table: tuple[tuple[str, str], ...], text: str) -> str | None:
    return next((meaning for meaning, pattern in table if re.search(pattern, text)), None)
