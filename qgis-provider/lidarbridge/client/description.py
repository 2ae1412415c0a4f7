"""The algorithms as the sidecar declares them. protos/lidarbridge.proto explains the fields."""

import functools
import itertools
import json
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Dict, List, Optional

PLUGIN_FOLDER = Path(__file__).parents[1]
PROVIDER_ID = "lidarbridge"

_FIRST_COMMON = ("area", "recursive", "threads")


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    kind: str
    help: str = ""
    required: bool = False
    advanced: bool = False
    default: Optional[str] = None
    default_metres: Optional[float] = None
    minimum: Optional[float] = None
    maximum: Optional[float] = None
    unit: str = ""
    choices: List[str] = field(default_factory=list)
    methods: List[str] = field(default_factory=list)
    layer: str = ""
    extension: str = ""
    style: str = ""
    file_name: str = ""
    suggestions: List[Dict[str, str]] = field(default_factory=list)

    @property
    def is_output(self) -> bool:
        return self.kind.endswith("_output")

    @property
    def is_survey(self) -> bool:
        """The main input of point clouds. Some algorithms have further ones."""
        return self.name == "input" and self.kind.startswith("point_clouds")

    @property
    def is_value(self) -> bool:
        """Whether it is typed, ticked or chosen from a list, and is neither data nor a place."""
        return self.kind in ("number", "integer", "flag", "choice", "text", "expression", "numbers")

    @property
    def has_page(self) -> bool:
        """Whether the results viewer shows it."""
        return self.style in ("picture", "page")

    @property
    def is_picture(self) -> bool:
        return self.style == "picture"


@dataclass(frozen=True)
class Declaration:
    id: str
    title: str
    group: str
    help: str
    tags: List[str]
    parameters: List[Parameter]
    results: List[Parameter]
    has_preview: bool

    @property
    def own_parameters(self) -> List[Parameter]:
        """Without those that the engine adds to the end of every declaration."""
        return list(itertools.takewhile(lambda each: each.name not in _FIRST_COMMON, self.parameters))


@dataclass(frozen=True)
class Description:
    version: str
    algorithms: List[Declaration]


@functools.lru_cache(maxsize=None)
def load() -> Description:
    """Reads the description that was shipped with the plugin, so that QGIS starts without the sidecar."""
    described = json.loads((PLUGIN_FOLDER / "algorithms.json").read_text(encoding="utf-8"))
    return Description(described["version"], [_declaration(algorithm) for algorithm in described["algorithms"]])


def _declaration(described: Dict[str, Any]) -> Declaration:
    return Declaration(
        id=described["id"],
        title=described["title"],
        group=described["group"],
        help=described["help"],
        tags=described.get("tags", []),
        parameters=[parameter_from(parameter) for parameter in described["parameters"]],
        results=[parameter_from(result) for result in described.get("results", [])],
        has_preview=described.get("has_preview", False),
    )


def parameter_from(described: Dict[str, Any]) -> Parameter:
    return Parameter(**{known.name: described[known.name] for known in fields(Parameter) if known.name in described})
