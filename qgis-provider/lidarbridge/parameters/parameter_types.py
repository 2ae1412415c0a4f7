"""The plugin's own kinds of parameter. QGIS's list of files and its map layer accept no point cloud in a model."""

import os
from typing import Any, Callable, Dict, List, Optional, Sequence, Set, Tuple

from qgis.core import (
    NULL,
    QgsApplication,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterDefinition as Definition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingParameterType,
)

# The plugin's own widgets for QGIS's type of text.
TICK_LIST = "lidarbridge_tick_list"
TRANSECT = "lidarbridge_transect"


def widget_metadata(widget_type: str = "") -> Dict[str, Any]:
    """Before 4.4 QGIS goes by the class in the module widgets, and afterwards by the widget's or parameter's type."""
    plugin = __name__.split(".")[0]
    chosen = {"widget_type": widget_type} if widget_type else {}
    return {"widget_wrapper": {"class": f"{plugin}.widgets.PointCloudsWrapper", **chosen}}


def is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, (str, list, type(NULL))) and not value)


class OneOf(QgsProcessingParameterString):
    """A hidden parameter that is invalid when all of some optional parameters are empty.

    QGIS validates a step of a model one parameter at a time, in order, and passes over those that are linked. So the
    alternatives report here when they are checked, and this parameter, which comes last, gives the verdict.
    """

    def __init__(self, name: str, label: str, alternatives: Set[str]) -> None:
        super().__init__(name, label, optional=True)
        self.setFlags(self.flags() | Definition.Flag.FlagHidden)
        self._alternatives = alternatives
        self._empty: Set[str] = set()

    def note(self, name: str, value: Any) -> None:
        if is_empty(value):
            self._empty.add(name)
        else:
            self._empty.discard(name)
        self._renew_flags()

    def checkValueIsAcceptable(self, value: Any, context: Optional[QgsProcessingContext] = None) -> bool:
        empty, self._empty = self._empty, set()
        self._renew_flags()

        # Only a run has a context, and it explains a missing input better than QGIS would.
        return context is not None or not empty >= self._alternatives

    def _renew_flags(self) -> None:
        """QGIS 3.22 does not check a parameter that a step leaves out, but only asks whether it is optional."""
        flags = self.flags() | Definition.Flag.FlagOptional
        self.setFlags(flags ^ Definition.Flag.FlagOptional if self._empty >= self._alternatives else flags)


class Paths(QgsProcessingParameterMultipleLayers):
    """Files, folders, patterns and addresses. A model or a script may give layers too."""

    TYPE = "lidarbridge_paths"
    one_of: Optional[OneOf] = None

    def __init__(self, name: str, label: str = "", optional: bool = False, holds_points: bool = True) -> None:
        super().__init__(name, label, QgsProcessing.SourceType.TypeFile, None, optional)
        self.setMetadata(widget_metadata())
        self.holds_points = holds_points

    def type(self) -> str:
        return self.TYPE

    def checkValueIsAcceptable(self, value: Any, context: Optional[QgsProcessingContext] = None) -> bool:
        if self.one_of is not None:
            self.one_of.note(self.name(), value)
        return not is_empty(value) or bool(self.flags() & Definition.Flag.FlagOptional)

    # For its log and history QGIS would open each file as a layer, and so write a COPC copy beside every tile.
    def valueAsJsonObject(self, value: Any, context: QgsProcessingContext) -> Optional[List[str]]:
        return _texts(value) or None

    def valueAsStringList(self, value: Any, context: QgsProcessingContext) -> Tuple[List[str], bool]:
        return _texts(value), True

    def valueAsString(self, value: Any, context: QgsProcessingContext) -> Tuple[str, bool]:
        texts = _texts(value)
        return "".join(texts), len(texts) < 2


def _texts(value: Any) -> List[str]:
    items = value if isinstance(value, (list, tuple)) else [value]
    return [item.source() if isinstance(item, QgsMapLayer) else str(item) for item in items if not is_empty(item)]


class LoadedLayer(QgsProcessingParameterMapLayer):
    TYPE = "lidarbridge_layer"
    one_of: Optional[OneOf] = None

    def __init__(self, name: str, label: str = "", types: Sequence[int] = ()) -> None:
        super().__init__(name, label, optional=True, types=list(types))
        self.setMetadata(widget_metadata())

    def type(self) -> str:
        return self.TYPE

    def checkValueIsAcceptable(self, value: Any, context: Optional[QgsProcessingContext] = None) -> bool:
        if self.one_of is not None:
            self.one_of.note(self.name(), value)

        # The sidecar reads point files that QGIS cannot open.
        return is_file(value) or super().checkValueIsAcceptable(value, context)


class Features(QgsProcessingParameterFeatureSource):
    one_of: Optional[OneOf] = None

    def checkValueIsAcceptable(self, value: Any, context: Optional[QgsProcessingContext] = None) -> bool:
        if self.one_of is not None:
            self.one_of.note(self.name(), value)

        # The sidecar reads CSV files that QGIS cannot open.
        return is_file(value, ".csv") or super().checkValueIsAcceptable(value, context)


def is_file(value: Any, ending: str = "") -> bool:
    return isinstance(value, str) and value.lower().endswith(ending) and os.path.isfile(value)


_LAYER_INPUTS = ["pointcloud", "raster", "layer", "vector", "mesh", "file", "string", "expression"]
_LAYER_OUTPUTS = ["outputPointCloud", "outputRaster", "outputLayer", "outputVector", "outputFile", "outputString",
                  "outputVariant"]

# The types of model inputs and of outputs that can be linked to each of our types. They include all that QGIS offers to
# the types that these derive from, because the designer drops a saved link that is not on offer.
LINKABLE_INPUTS = {Paths.TYPE: [*_LAYER_INPUTS, "multilayer", "source"], LoadedLayer.TYPE: _LAYER_INPUTS}
LINKABLE_OUTPUTS = {Paths.TYPE: [*_LAYER_OUTPUTS, "outputMultilayer", "outputFolder"], LoadedLayer.TYPE: _LAYER_OUTPUTS}
for _text_widget in (TICK_LIST, TRANSECT):
    LINKABLE_INPUTS[_text_widget] = ["string", "number", "distance", "enum", "field", "file", "expression"]
    LINKABLE_OUTPUTS[_text_widget] = ["outputString", "outputNumber", "outputFile", "outputVariant"]


class _Type(QgsProcessingParameterType):
    def __init__(self, type_id: str, title: str, create: Callable[[str], Definition], python_types: List[str]) -> None:
        super().__init__()
        self._id = type_id
        self._title = title
        self._create = create
        self._python_types = python_types

    def id(self) -> str:
        return self._id

    def name(self) -> str:
        return self._title

    def description(self) -> str:
        return self._title

    def create(self, name: str) -> Definition:
        return self._create(name)

    def flags(self) -> Any:
        """It is not offered as an input of a model, which then opens without the plugin's types."""
        return super().flags() & ~super().flags()

    def acceptedPythonTypes(self) -> List[str]:
        return self._python_types

    def acceptedStringValues(self) -> List[str]:
        return [self._title]

    def acceptedParameterTypes(self) -> List[str]:
        return LINKABLE_INPUTS[self._id]

    def acceptedOutputTypes(self) -> List[str]:
        return LINKABLE_OUTPUTS[self._id]


def register() -> List[QgsProcessingParameterType]:
    """The caller must hold the types until it unregisters them, or QGIS is left with objects that have no methods."""
    types = [
        _Type(Paths.TYPE, "Files or folders", Paths, ["str", "list[str]", "QgsMapLayer"]),
        _Type(LoadedLayer.TYPE, "A layer or its file", LoadedLayer, ["str", "QgsMapLayer"]),
    ]
    for each in types:
        QgsApplication.processingRegistry().addParameterType(each)
    return types


def unregister(types: List[QgsProcessingParameterType]) -> None:
    for each in types:
        QgsApplication.processingRegistry().removeParameterType(each)
