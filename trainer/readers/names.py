"""Activities and people from the paths of files: by the user's pattern, or by a reading that is shown."""

import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import ViperharError
from ..recording import tidy_name
from .found import Doubt, Found
from .hints import Hints
from .takes import Take

_PERSON = r"(p|u|sub|subj|subject|user|person|participant|proband|volunteer|patient|id)[-_ ]?\d+"
_PERHAPS_PERSON = r"s[a-z]?[-_ ]?\d+"  # or a segment, or a session
_ACTIVITY_CODE = r"(a|act|activity|class|label)[-_ ]?\d+"
_MOTION = r".*(walk|run|jog|sit|stand|stair|l[ay]y?ing|lie|jump|cycl|bike|idle|rest|still|wave|squat|sleep|fall).*"
_OCCASION = (
    r"(take|trial|rep|session|rec|recording|part|data|train|test|training|testing|raw|day|week|csv)?[-_ ]?\(?\d*\)?"
    r"|(run|r|t|visit)[-_ ]?\d+|(?=.*\d)[\da-f]{6,}|\d[\d_ :t-]+|(mon|tues|wednes|thurs|fri|satur|sun)day"
    r"|am|pm|morning|noon|midday|afternoon|evening|night|before|after|pre|post"
)
_WORD = rf"(?<![^-_ ])(?:{_PERSON}|{_PERHAPS_PERSON}|{_ACTIVITY_CODE})(?![^-_ ])|[^-_ ]+"


class Names(NamedTuple):
    activity: str = ""
    subject: str = ""


class _Field(NamedTuple):
    """A folder, or some words of a file's name, in each path."""

    level: int  # from the end
    values: list[str]

    def is_all(self, pattern: str) -> bool:
        return all(re.fullmatch(pattern, value) for value in self.values)

    def crosses(self, others: Sequence[object]) -> bool:
        """As people cross activities: one comes with several of the other, both ways round."""
        return len(set(zip(self.values, others, strict=True))) > max(len(set(self.values)), len(set(others)))


def of(takes: Sequence[Take], hints: Hints, found: Found) -> dict[Take, Names]:
    if hints.names:
        return {take: by_pattern(take.full_path, hints.names) for take in takes}
    unlabelled = [take for take in takes if not (take.is_labelled or hints.labels or hints.activity)]
    nameless = [take for take in takes if not (take.names_people or hints.subject)]
    asked = unlabelled or nameless
    if not asked:
        return dict.fromkeys(takes, Names())
    paths = [[tidy_name(part).split(".")[0] for part in take.spell or take.full_path[-1:]] for take in asked]
    done = [] if unlabelled or hints.labels or hints.activity else [set(take.main.names) - {""} for take in asked]
    readings = _readings(_fields(paths), bool(unlabelled), bool(nameless), done)
    if len(readings) > 1:
        patterns = (_pattern(asked[0].path, *reading) for reading in readings)
        choices = " or ".join(f"--names {shlex.quote(pattern)}" for pattern in patterns)
        found.questions.append(f"paths such as {asked[0].name} can be read in more than one way; give {choices}")
    activities, people = (field.values if field else [""] * len(asked) for field in readings[0])
    _show(found, activities if unlabelled else None, people if nameless else None, len(readings) == 1 < len(asked))
    return dict.fromkeys(takes, Names()) | dict(zip(asked, map(Names, activities, people), strict=True))


def by_pattern(parts: Sequence[str], pattern: str) -> Names:
    """The pattern must match the end of the path, whose extension and sensor's name are already off."""
    fields = {"{activity}": "(?P<activity>[^/]+?)", "{subject}": "(?P<subject>[^/]+?)", "*": "[^/]*"}
    pieces = re.split(r"(\{activity\}|\{subject\}|\*)", re.sub(r"\.(csv|txt|tsv|json|zip)$", "", pattern))
    try:
        match = re.search("(^|/)" + "".join(fields.get(p, re.escape(p)) for p in pieces) + "$", "/".join(parts))
    except re.error as error:
        raise ViperharError("--names may have {activity} and {subject} once each") from error
    if not match:
        raise ViperharError(f"{'/'.join(parts)} does not match --names {pattern}")
    return Names(**{field: tidy_name(text) for field, text in match.groupdict().items()})


def _show(found: Found, activities: list[str] | None, people: list[str] | None, is_guess: bool) -> None:
    said = []
    for key, kind, values in (("labels", "activities", activities), ("people", "people", people)):
        distinct = sorted(set(filter(None, values or ())))
        listed = ", ".join(distinct[:12]) + ", …" * (len(distinct) > 12)
        if listed or (key == "labels" and values):
            found.decisions[key] = f"from names: {listed or 'none'}"
            said.append(f"the {kind} are {listed or 'unknown'}")
    if said and is_guess:
        found.doubts.append(
            Doubt("", f"going by the names of files, {' and '.join(said)}; give --names if that is wrong")
        )


def _fields(paths: list[list[str]]) -> list[_Field]:
    depth = min(map(len, paths))
    if any(len(path) > depth for path in paths):
        return [_Field(len(paths[0]) - 1, [_without_count(path[0]) for path in paths])]
    folders = [_Field(depth - 1 - n, [_without_count(path[n]) for path in paths]) for n in range(depth - 1)]
    return folders + [_Field(0, values) for values in _split([_without_count(path[-1]) for path in paths])]


def _without_count(name: str) -> str:
    """walking_2 is walking, but p2 and d01 are codes."""
    last = [match[0] for match in re.finditer(_WORD, name)][-1:]
    if last and re.fullmatch(rf"{_PERSON}|{_PERHAPS_PERSON}|{_ACTIVITY_CODE}|[a-z]{{1,2}}\d+", last[0]):
        return name
    return re.sub(r"[-_ (]*[\d)]+$", "", name)


def _split(stems: list[str]) -> list[list[str]]:
    """Splits anna_walking in two, but not walking_upstairs: only where a word is known, or the words form a grid."""
    words = [list(re.finditer(_WORD, stem)) for stem in stems]
    if min(map(len, words)) < 2:
        return [stems]
    first = [w[0][0] for w in words], [stem[w[1].start() :] for stem, w in zip(stems, words, strict=True)]
    last = [stem[: w[-2].end()] for stem, w in zip(stems, words, strict=True)], [w[-1][0] for w in words]
    known = f"{_PERSON}|{_PERHAPS_PERSON}|{_ACTIVITY_CODE}|{_OCCASION}"
    if _Field(0, first[0]).is_all(known):
        return [first[0], *_split(first[1])]
    if _Field(0, last[1]).is_all(known):
        return [*_split(last[0]), last[1]]
    for left, right in (first, last):
        sizes = len(set(left)), len(set(right))
        if min(sizes) > 1 and len(set(zip(left, right, strict=True))) >= 0.8 * sizes[0] * sizes[1]:
            return [*_split(left), *_split(right)]
    return [stems]


def _readings(
    fields: list[_Field], needs_activity: bool, needs_people: bool, done: list[set[str]]
) -> list[tuple[_Field | None, _Field | None]]:
    """Each field that could be the activity, with each that could then be the people. `done` is each file's labels."""
    coded = [field for pattern in (_PERSON, _PERHAPS_PERSON) for field in fields if field.is_all(pattern)]
    worded = [field for field in fields if field not in coded and not field.is_all(_OCCASION)]

    def motions(field: _Field) -> int:
        return sum(bool(re.fullmatch(f"{_MOTION}|{_ACTIVITY_CODE}", value)) for value in set(field.values))

    varied = _distinct([field for field in worded if len(set(field.values)) > 1])
    if not needs_activity or not worded:
        activities = [None]
    elif any(map(motions, varied or worded)):
        activities = [max(worded, key=lambda f: (motions(f), len(set(f.values)) > 1, -len(f.values[0])))]
    else:
        activities = [field for field in varied if not _is_nested(field, varied)] or varied[:1] or worded[:1]

    def people(activity: _Field | None) -> Sequence[_Field | None]:
        if not needs_people or coded:
            return coded[:1] or [None]
        if activity:
            return [field for field in varied if field.crosses(activity.values)] or [None]
        shared = [field for field in varied if not done or _shares_labels(field, done)]
        return [field for field in shared if 2 * motions(field) < len(set(field.values))] or [None]

    return [(activity, person) for activity in activities for person in people(activity)]


def _distinct(fields: list[_Field]) -> list[_Field]:
    """Without those that only repeat an earlier one's grouping."""
    groupings = {tuple(map(field.values.index, field.values)): field for field in reversed(fields)}
    return list(reversed(groupings.values()))


def _is_nested(field: _Field, others: list[_Field]) -> bool:
    """As files' own names are inside their folders: each value lies within one of a coarser field's."""
    return any(len(set(other.values)) < len(set(field.values)) and not field.crosses(other.values) for other in others)


def _shares_labels(field: _Field, done: list[set[str]]) -> bool:
    pairs = {(value, label) for value, labels in zip(field.values, done, strict=True) for label in labels}
    return len(pairs) > len({label for _, label in pairs})


def _pattern(path: Sequence[str], activity: _Field | None, subject: _Field | None) -> str:
    """For --names, made from the path that gave the fields their first values."""
    fields = [(field, mark) for field, mark in ((activity, "\1"), (subject, "\2")) if field]
    parts = [part.lower() for part in path]
    for field, mark in fields:
        parts[-1 - field.level] = parts[-1 - field.level].replace(field.values[0], mark, 1)
    text = "/".join(parts[-1 - max(field.level for field, _ in fields) :])
    text = re.sub(r"\*([-_ .]\*)+", "*", re.sub(r"[^-_ ./\x01\x02]+", "*", text))
    return text.replace("\1", "{activity}").replace("\2", "{subject}")
