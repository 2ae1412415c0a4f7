"""Tells the runs of a batch apart: the rows of the batch dialog, and the features of the iterate button."""

import os
import re
from typing import Dict, Optional

from qgis.core import (
    NULL,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)

from ..client.description import Declaration
from ..client.transport import Argument
from .call import Call
from .locations import is_temporary

_RUNS = "lidarbridge_runs"


def is_row(feedback: QgsProcessingFeedback) -> bool:
    """The class is written in Python in QGIS 3.22."""
    return feedback.metaObject().className() in ("QgsProcessingBatchFeedback", "BatchFeedback")


def iterated_layer(call: Call) -> Optional[QgsVectorLayer]:
    """The iterate button puts each feature into a layer of its own, in a context that all the runs share."""
    for definition in call.algorithm.parameterDefinitions():
        value = call.values.get(definition.name())
        if isinstance(definition, QgsProcessingParameterFeatureSource) and isinstance(value, str):
            layer = call.context.temporaryLayerStore().mapLayer(value)
            if isinstance(layer, QgsVectorLayer) and layer.featureCount() == 1 and not call.is_step_of_model:
                return layer
    return None


def is_repeated(call: Call) -> bool:
    return is_row(call.feedback) or iterated_layer(call) is not None


def count_run(feedback: QgsProcessingFeedback) -> int:
    """Returns the run's number from 1. The runs of a batch share their feedback."""
    number: int = (feedback.property(_RUNS) or 0) + 1
    feedback.setProperty(_RUNS, number)
    return number


def label_of(call: Call, declaration: Declaration, arguments: Dict[str, Argument], number: int) -> str:
    """The name of the stand, or else that of the row's output, or else the run's number."""
    layer = iterated_layer(call)
    if layer is not None:
        return _name_of_feature(layer) or f"feature {number}"
    outputs = [str(arguments.get(each.name, "")) for each in declaration.parameters if each.is_output]
    named = [path for path in outputs if path and not is_temporary(path)]
    if not named:
        return f"row {number}"
    name = os.path.basename(named[0])
    return f"row {number}, {name if declaration.results else os.path.splitext(name)[0]}"


def _name_of_feature(layer: QgsVectorLayer) -> str:
    fields = layer.fields()
    field = QgsVectorLayerUtils.guessFriendlyIdentifierField(fields)
    if field == "fid" and fields.count() > 1:
        field = next(name for name in fields.names() if name != "fid")
    value = next(layer.getFeatures())[field] if field else None
    if value is None or value == NULL:
        return ""
    return value if isinstance(value, str) and not value.isdigit() else f"{field} {value}"


def mend_numbered_folder(path: str) -> str:
    """QGIS numbers an output before the last dot of its path, which goes wrong for a folder.

    It turns /data/out into /data/out_0/data/out, and /john.doe/out into /john_0.doe/out.
    """
    doubled = re.fullmatch(r"([^.]+)(_\d+)\1", path)
    if doubled:
        return doubled[1].rstrip("/\\") + doubled[2]
    misplaced = re.fullmatch(r"(.*)(_\d+)(\.[^.]*[/\\][^.]*)", path)
    return (misplaced[1] + misplaced[3]).rstrip("/\\") + misplaced[2] if misplaced else path
