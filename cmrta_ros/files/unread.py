"""Account for the columns and keys that are not read, so that nothing is lost unnoticed."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from cmrta_ros.files.columns import ENCLOSING_KEY, meaning_of
from cmrta_ros.files.fields import FIELDS
from cmrta_ros.files.numbers import readings
from cmrta_ros.files.pose_words import words_in
from cmrta_ros.files.poses import look_like_headings
from cmrta_ros.files.text import Place, likely, quote

# What a ROS message has beside a pose on the floor.
_BESIDE_A_POSE = re.compile(
    r"(?:end_)?(?:z|roll|pitch)|child_frame_id|(?:\w+_)?(?:header_(?:seq|stamp\w*)|covariance\d*)"
)
_HEADING = re.compile(r"yaw|theta|heading|orient|(?<![a-z])quat|euler|rpy")
_ABOUT_A_HEADING = re.compile(
    r"tol|thresh|rate|vel|speed|acc|cov|std|err|gain|m(?:ax|in)|(?:^|_)(?:use|has|is|ignore)_"
)
_PERHAPS_HEADING = re.compile(
    r"(?:[ahw]|q\d|r_?z|rot|ang|psi|phi|dir|direction|facing|bearing|azimuth|course)"
    r"(?:_(?:deg|rad)\w*)?"
)
_COMPASS = re.compile(r"(?:(?:north|south|east|west)(?:ward|bound)?[ _-]?){1,3}", re.I)
_OTHER_DIRECTION = re.compile(
    r"[nsew]{1,3}|left|right|up|down|front|back|\w+wards?|-?(?:pi|π)", re.I
)
_PERHAPS = {
    "load": re.compile(r"demand|(?:^|_)(?:weight|mass|payload|quantity|qty|amount|volume)(?:_|$)"),
    "capacity": re.compile(r"(?:^|_)(?:payload|load|cap)(?:_|$)"),
    "id": re.compile(r"(?:^|_)(?:names?|title|place|station|stop|customer)$"),
    "service_time": re.compile(r"(?:^|_)(?:wait|waiting|dwell|pause|duration)(?:_|$)"),
}
_HEADING_SPELLINGS = ("orientation", "quaternion", "heading", "theta")
# Close enough to be a slip of the finger. `road` beside `load` is not.
_MISSPELT = 0.85
# Metres. A localised robot's z is rarely exactly 0.
_ON_THE_FLOOR = 0.25
_MOST_NAMED = 20


@dataclass
class Unread:
    """A column or a key that is not read.

    Attributes:
        outranked_by: The label that gives the same field, and is read.
    """

    label: str
    place: Place
    outranked_by: str | None = None
    values: list[str] = field(default_factory=list)


def is_beside_a_pose(label: str) -> bool:
    return bool(_BESIDE_A_POSE.fullmatch(meaning_of(label, ()).field))


def names_a_heading(label: str) -> bool:
    name = "_".join(words_in(label))
    return bool(_HEADING.search(name)) and not _ABOUT_A_HEADING.search(name)


def are_plain_words(values: Iterable[str]) -> bool:
    """Say whether these are words, and none of them could mean a number or a direction."""
    filled = set(filter(None, values))
    return bool(filled) and not any(
        re.search(r"\d", text) or _COMPASS.fullmatch(text) or _OTHER_DIRECTION.fullmatch(text)
        for text in filled
    )


def report_unread(
    unread: Iterable[Unread], fields: Sequence[str], given: Collection[str], noun: str
) -> None:
    """Refuse a misspelt field or a lost heading, and warn of the rest.

    Args:
        given: Those of `fields`, and the parts of a quaternion, that the file does give.
        noun: What the file calls a label: "column" or "key".
    """
    absent = [
        name for name in fields if name not in given and (name, "qw" in given) != ("yaw", True)
    ]
    ignored = []
    for each in unread:
        name = meaning_of(each.label, ()).field
        if each.outranked_by:
            each.place.warn(
                f"{_called(each.label, noun)} is not read, "
                f"because {_called(each.outranked_by, noun)} gives the same field"
            )
        elif is_beside_a_pose(each.label):
            if name == "z" and any(abs(z) > _ON_THE_FLOOR for z in _numbers(each.values)):
                advice = "; if it is the heading, name it yaw" if "yaw" in absent else ""
                each.place.warn(f"z is not read, because plans are for one floor{advice}")
        elif meant := _misspelt(name, each.values, absent):
            raise each.place.error(
                f"unknown {noun} {quote(each.label)}; did you mean {meant!r}? "
                "If not, rename it and it will be ignored"
            )
        elif meant := _perhaps(each, absent, noun):
            each.place.warn(
                f"the {noun} {quote(each.label)} is not read, so nothing has its {meant} from "
                f"this file; if that is what it holds, name it {meant!r}"
            )
        else:
            meant = likely(name, absent, similarity=0.7)
            note = quote(each.label) + (f" (did you mean {meant!r}?)" if meant else "")
            ignored.append((each.place, note))
    if ignored:
        ignored[0][0].warn(f"{noun}s ignored: {listing([note for _, note in ignored])}")


def listing(notes: Sequence[str]) -> str:
    more = f" and {len(notes) - _MOST_NAMED} more" if len(notes) > _MOST_NAMED else ""
    return ", ".join(notes[:_MOST_NAMED]) + more


def _called(label: str, noun: str) -> str:
    return (
        "the name that each stands under"
        if label == ENCLOSING_KEY
        else f"the {noun} {quote(label)}"
    )


def _misspelt(name: str, values: Sequence[str], absent: Sequence[str]) -> str | None:
    may_be_yaw = "yaw" in absent and not are_plain_words(values)
    spellings = [word for word in _HEADING_SPELLINGS if may_be_yaw and word[0] == name[:1]]
    strict = [each for each in absent if each not in FIELDS or FIELDS[each].refuses_misspelling]
    meant = likely(name, [*strict, *spellings], similarity=_MISSPELT)
    return None if meant == name else meant


def _perhaps(unread: Unread, absent: Sequence[str], noun: str) -> str | None:
    """Return the absent field that the label may stand for. A likely heading is refused."""
    name = "_".join(words_in(unread.label))
    is_heading = names_a_heading(unread.label)
    if "yaw" in absent and (is_heading or _PERHAPS_HEADING.fullmatch(name)):
        if (is_heading and not are_plain_words(unread.values)) or _are_headings(
            name, unread.values
        ):
            raise unread.place.error(
                f"the {noun} {quote(unread.label)} seems to hold a heading, in a form that is not "
                "read; give a number named yaw or yaw_deg, or qx, qy, qz and qw. "
                "If it is no heading, rename it and it will be ignored"
            )
        return "yaw"
    return next((f for f, words in _PERHAPS.items() if f in absent and words.search(name)), None)


def _are_headings(name: str, values: Sequence[str]) -> bool:
    numbers = _numbers(values)
    return (
        any(map(_COMPASS.fullmatch, values))
        or look_like_headings(numbers)
        or any(number < 0 and number != -1 for number in numbers)  # -1 is a gear, or "none".
        or (name == "w" and any(numbers) and max(numbers) <= 1 and min(numbers) < 1)
    )


def _numbers(values: Iterable[str]) -> list[float]:
    return [min(found.values(), key=abs) for found in map(readings, set(values)) if found]
