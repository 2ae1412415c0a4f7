"""Describes the call that made a result, so that tries can be told apart and repeated."""

import re
import shlex
from dataclasses import dataclass
from typing import Dict, Iterator, List, Tuple

from qgis.core import QgsMapLayer

from ..client.description import Declaration, Parameter
from ..client.transport import Argument

_LONGEST_SUMMARY = 60


@dataclass(frozen=True)
class Record:
    declaration: Declaration
    arguments: Dict[str, Argument]

    @property
    def summary(self) -> str:
        """The values that are not the defaults, short enough for a layer's name."""
        text = ", ".join(self._changes())
        return text if len(text) <= _LONGEST_SUMMARY else text[: _LONGEST_SUMMARY - 1] + "…"

    @property
    def command(self) -> str:
        words = ["lidarbridge", self.declaration.id.replace("_", "-")]
        for parameter, texts in self._given():
            words += [f"--{parameter.name.replace('_', '-')}", *texts]
        return shlex.join(words)

    def attach_to(self, layer: QgsMapLayer) -> None:
        """The abstract is the layer's tooltip, and the history is under its Properties > Metadata."""
        metadata = layer.metadata()
        metadata.setAbstract(f"{self.declaration.title}: {', '.join(self._changes()) or 'default values'}.")
        metadata.setHistory([self.command])
        layer.setMetadata(metadata)
        layer.setCustomProperty("lidarbridge/call", self.command)

    def _changes(self) -> Iterator[str]:
        own = [each.name for each in self.declaration.own_parameters if each.is_value] + ["filter"]
        for parameter, texts in self._given():
            if parameter.name in own:
                value = {"true": "on", "false": "off"}.get(texts[0], texts[0])
                yield f"{parameter.label[0].lower()}{parameter.label[1:]} {value}"

    def _given(self) -> Iterator[Tuple[Parameter, List[str]]]:
        for parameter in self.declaration.parameters:
            texts = _texts(self.arguments.get(parameter.name, ""))
            if any(texts) and texts != [parameter.default]:
                yield parameter, texts


def _texts(argument: Argument) -> List[str]:
    if isinstance(argument, bool):
        return [str(argument).lower()]
    if isinstance(argument, (int, float)):
        return [f"{argument:.12g}"]
    return [_without_secrets(text) for text in (argument if isinstance(argument, list) else [argument])]


def _without_secrets(text: str) -> str:
    """Results are handed on, and an address may hold a password or a signature."""
    return re.sub(r"^(\w+://)(?:[^/]*@)?([^?]*).*", r"\1\2", text)
