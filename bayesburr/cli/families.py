"""Made families as the shell spells them: ``cured(weibull)``, ``competing(a=weibull,b=burrx)``."""

import re
from typing import Any

from bayesburr.cli.arguments import outer_parts
from bayesburr.common.errors import InputError, unknown
from bayesburr.families.made.competing import competing
from bayesburr.families.made.cured import cured
from bayesburr.families.made.generated import generated
from bayesburr.families.made.generators import GENERATORS
from bayesburr.families.made.shifted import shifted

_OF_ONE = {"cured": cured, "shifted": shifted}
_MOST_BRACKETS = 20
_FORMS = "cured(weibull), exponentiated(burrx) or competing(shock=weibull,wear=burrx)"


def family(text: str) -> Any:
    """A plain name stays text."""
    if not re.search(r"[()=]", text := text.strip()):
        return text
    call = re.fullmatch(r"([\w -]+?)\s*\((.+)\)", text)
    if not call or not text.count("(") == text.count(")") <= _MOST_BRACKETS:
        raise InputError(f"Cannot read the family {text!r}. A made one is written as {_FORMS}.")
    name, parts = call[1].lower(), outer_parts(call[2])
    if name == "competing":
        return _competing(parts)
    if name not in (known := [*_OF_ONE, "competing", *GENERATORS]):
        raise unknown("construction", name, known)
    if len(parts) > 1:
        raise InputError(f"{name} takes one family, as in {name}(weibull).")
    return _OF_ONE[name](family(parts[0])) if name in _OF_ONE else generated(name, family(parts[0]))


def _competing(parts: list[str]) -> Any:
    plain, named = [], {}
    for part in parts:
        if not (mode := re.fullmatch(r"([^()=]+?)\s*=(.*)", part)):
            plain.append(family(part))
        elif mode[1] in named:
            raise InputError(f"Two modes are called {mode[1]!r}. Give each its own name.")
        else:
            named[mode[1]] = family(mode[2])
    return competing(*plain, **named)
