"""Makes results stand at their heights in the 3D view and in elevation profiles.

Layers have elevation properties from QGIS 3.26, and some builds have no 3D.
"""

import contextlib
from typing import Any

import qgis.core
from qgis.core import Qgis, QgsProject, QgsProperty, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

_HAS_ELEVATION = hasattr(qgis.core, "QgsRasterDemTerrainProvider")


def use_as_terrain(layer: QgsRasterLayer, project: QgsProject) -> None:
    """A terrain that the project has already stays."""
    if not _HAS_ELEVATION:
        return
    present = project.elevationProperties().terrainProvider()
    if present.type() == "flat" or present.layer() is None:
        terrain = qgis.core.QgsRasterDemTerrainProvider()
        terrain.setLayer(layer)
        project.elevationProperties().setTerrainProvider(terrain)


def stand_trees(layer: QgsVectorLayer) -> None:
    """The Z of a tree is an elevation if its layer knows that of the ground, and otherwise a height above it."""
    if not _HAS_ELEVATION:
        return
    is_elevation = "ground_elevation" in layer.fields().names()
    clamping = Qgis.AltitudeClamping.Absolute if is_elevation else Qgis.AltitudeClamping.Relative
    layer.elevationProperties().setClamping(clamping)
    with contextlib.suppress(ImportError):
        from qgis._3d import QgsPoint3DSymbol

        symbol = QgsPoint3DSymbol()
        symbol.setShape(QgsPoint3DSymbol.Shape.Sphere)
        symbol.setShapeProperties({"radius": 0.5})
        _show(layer, symbol, clamping, "#d7301f")


def raise_crowns(layer: QgsVectorLayer) -> None:
    """Each crown becomes a column from the terrain to its tree's height."""
    if not _HAS_ELEVATION or "height" not in layer.fields().names():
        return
    with contextlib.suppress(ImportError):
        from qgis._3d import QgsPolygon3DSymbol

        symbol = QgsPolygon3DSymbol()
        properties = symbol.dataDefinedProperties()
        properties.setProperty(QgsPolygon3DSymbol.Property.PropertyExtrusionHeight, QgsProperty.fromField("height"))
        symbol.setDataDefinedProperties(properties)
        _show(layer, symbol, Qgis.AltitudeClamping.Terrain, "#4f9a55")


def _show(layer: QgsVectorLayer, symbol: Any, clamping: Any, color: str) -> None:
    from qgis._3d import QgsPhongMaterialSettings, QgsVectorLayer3DRenderer

    material = QgsPhongMaterialSettings()
    material.setDiffuse(QColor(color))
    material.setAmbient(QColor(color).darker(250))
    material.setSpecular(QColor("black"))
    (symbol.setMaterialSettings if hasattr(symbol, "setMaterialSettings") else symbol.setMaterial)(material)
    symbol.setAltitudeClamping(clamping)
    layer.setRenderer3D(QgsVectorLayer3DRenderer(symbol))
