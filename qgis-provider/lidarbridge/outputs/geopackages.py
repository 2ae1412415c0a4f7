"""A result is one table of its GeoPackage, named as the file is. The other tables are the user's, and stay."""

from pathlib import Path
from typing import List

from qgis.core import QgsProviderRegistry


def source_of_result(path: str) -> str:
    """QGIS would take the first table for the result."""
    tables = tables_in(path)
    own = next((table for table in tables if _is_named_after(table, path)), None)
    return f"{path}|layername={own}" if own is not None and len(tables) > 1 else path


def is_other_table(source: str, provider: str) -> bool:
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    path = parts.get("path") or ""
    if not path.lower().endswith(".gpkg"):
        return False
    return provider != "ogr" or not _is_named_after(parts.get("layerName") or next(iter(tables_in(path)), ""), path)


def tables_in(path: str) -> List[str]:
    """None for a file of another format."""
    if not path.lower().endswith(".gpkg"):
        return []
    return [table.name() for table in QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(path)]


def _is_named_after(table: str, path: str) -> bool:
    """The sidecar puts _ before a name that a table cannot have."""
    return table.lstrip("_").lower() == Path(path).stem.lstrip("_").lower()
