"""Spells the filter of a point cloud layer as an expression of the sidecar."""

from qgis.core import (
    QgsExpression,
    QgsExpressionNode,
    QgsExpressionNodeBinaryOperator,
    QgsExpressionNodeColumnRef,
    QgsExpressionNodeInOperator,
    QgsExpressionNodeLiteral,
    QgsExpressionNodeUnaryOperator,
    QgsProcessingException,
)

_OPERATORS = {"AND": "&", "OR": "|", "NOT": "!", "=": "==", "<>": "!=", "%": "%%"}
_ATTRIBUTES = {
    "GpsTime": "gpstime",
    "PointSourceId": "PointSourceID",
    "EdgeOfFlightLine": "EdgeOfFlightline",
    "ScanChannel": "ScannerChannel",
    "Red": "R",
    "Green": "G",
    "Blue": "B",
    "Infrared": "NIR",
    "Synthetic": "Synthetic_flag",
    "KeyPoint": "Keypoint_flag",
    "Withheld": "Withheld_flag",
    "Overlap": "Overlap_flag",
}


def translate(subset: str) -> str:
    expression = QgsExpression(subset)
    return _spell(expression.rootNode())


def _spell(node: QgsExpressionNode) -> str:
    if isinstance(node, QgsExpressionNodeColumnRef):
        return f"`{_ATTRIBUTES.get(node.name(), node.name())}`"
    if isinstance(node, QgsExpressionNodeLiteral):
        return repr(float(node.value()))
    if isinstance(node, QgsExpressionNodeUnaryOperator):
        return f"({_OPERATORS.get(node.text(), node.text())}{_spell(node.operand())})"
    if isinstance(node, QgsExpressionNodeBinaryOperator):
        return f"({_spell(node.opLeft())} {_OPERATORS.get(node.text(), node.text())} {_spell(node.opRight())})"
    if isinstance(node, QgsExpressionNodeInOperator):
        listed = ", ".join(_spell(item) for item in node.list().list())
        return f"({'!' if node.isNotIn() else ''}({_spell(node.node())} %in% c({listed})))"
    raise QgsProcessingException("The filter of the point cloud layer is not understood; clear it, and use filter.")
