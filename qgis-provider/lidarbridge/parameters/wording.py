"""Puts the dialog's labels into help and messages, which the sidecar writes with the command line's names."""

import re
from typing import Dict, Match

from ..client import description
from ..client.description import Declaration

# A name is not part of a path, a flag, a quoted value or a formula.
_NAME = re.compile(r"(?<![\w/\\.'`=@{-])[a-z][a-z0-9_]*(?![\w/\\'`=(]|[.-]\w)")

# Other names without _ or a digit may be ordinary words, such as where or area, so they count only in these phrases.
_ABBREVIATIONS = set("chm dhmax dtm dz geom hmin res rmax roi rs subcircle th tol treetops ws".split())
_BEFORE_NAME = re.compile(
    r"\b((raise|lower)( \w+,)*( \w+ (and|or))?|set|leave|larger|smaller|added to|plus|times) $", re.IGNORECASE
)
_AFTER_NAME = re.compile(r" (must be|takes one value|has its default|holds no|chooses)\b")


def for_help(text: str, declaration: Declaration) -> str:
    return _reword(text, declaration, "‘{label}’")


def for_message(text: str, declaration: Declaration) -> str:
    """It keeps the names too, since a script or qgis_process may have made the call."""
    return _reword(text, declaration, "‘{label}’ ({name})")


def _reword(text: str, declaration: Declaration, form: str) -> str:
    labels: Dict[str, str] = {each.id: each.title for each in description.load().algorithms if "_" in each.id}
    labels.update((each.name, each.label) for each in declaration.parameters)

    def replace(found: Match[str]) -> str:
        name = found[0]
        is_name = name in labels and (
            not name.isalpha()
            or name in _ABBREVIATIONS
            or _BEFORE_NAME.search(text, 0, found.start())
            or (_AFTER_NAME.match(text, found.end()) and not text.endswith("the ", 0, found.start()))
        )
        is_labelled = is_name and text.startswith(f" ({labels[name]})", found.end())
        return form.format(label=labels[name], name=name) if is_name and not is_labelled else name

    return _NAME.sub(replace, text)
