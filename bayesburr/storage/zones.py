"""Time zones as plain data: a library, and a name or a fixed offset in seconds."""

import datetime as dt
import re
from contextlib import suppress
from importlib.util import find_spec
from typing import Any
from zoneinfo import ZoneInfo

from dateutil import tz

from bayesburr.common.errors import InputError, warn

_NAME = r"[\w+-]+(?:/[\w+-]+)*"  # as in IANA's database; never a path that leads out of it


def encoded(zone: dt.tzinfo | None) -> tuple[str, Any] | None:
    if zone is None:
        return None
    library = type(zone).__module__.partition(".")[0]
    name = _in_dateutil(repr(zone)) or getattr(zone, "key", None) or getattr(zone, "zone", None)
    if name and re.fullmatch(_NAME, name):
        return library, name
    if (offset := zone.utcoffset(None)) is not None:
        return library, offset.total_seconds()
    raise InputError(
        f"The time zone {zone!r} has no name that a file could hold. Convert the dates to a named "
        "one, as with tz_convert('Europe/London'), and fit again."
    )


def _in_dateutil(text: str) -> str | None:
    """A zone of dateutil is sure to show only the file from which it came."""
    found = re.fullmatch(rf"tzfile\('(?:.*zoneinfo[^/]*/)?({_NAME})'\)", text)
    return found[1] if found else None


def decoded(plain: Any) -> Any:
    library, name = plain
    named = isinstance(name, str)
    if named and not re.fullmatch(_NAME, name):
        raise ValueError(f"it names no time zone by {name!r}")
    zone = None
    # To pandas, the same zone from another library is another zone.
    with suppress(KeyError):
        if library == "pytz" and find_spec("pytz"):
            import pytz

            zone = pytz.timezone(name) if named else pytz.FixedOffset(int(name / 60))
        elif library == "dateutil":
            zone = tz.gettz(name) if named else tz.tzoffset(None, name) if name else tz.UTC
        else:
            zone = ZoneInfo(name) if named else dt.timezone(dt.timedelta(seconds=name))
    if zone is None:
        warn(f"The time zone {name} is not known here, so its dates are shown in UTC.")
    return zone or dt.UTC


def from_text(text: str) -> Any:
    """Format 1 holds what ``str`` made of the zone."""
    if name := _in_dateutil(text):
        return decoded(("dateutil", name))
    return text if re.fullmatch(rf"{_NAME}(:\d\d)?", text) else dt.UTC
