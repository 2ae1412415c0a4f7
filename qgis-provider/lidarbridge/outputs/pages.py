"""Writes the pages that show pictures, summaries and findings in the results viewer, which lists only HTML."""

import csv
import html
import io
import itertools
import json
from pathlib import Path
from typing import Any, Iterable, List, Optional

from qgis.core import QgsVectorLayer

from ..client.description import Parameter
from ..runs.locations import temporary
from . import geopackages
from .figures import text_of

_MOST_ROWS = 5_000
_LOOK = (
    "body{font:15px sans-serif;margin:2em}img{max-width:100%}table{border-collapse:collapse}"
    "th,td{text-align:left;vertical-align:top;padding:.3em 1.2em .3em 0;border-bottom:1px solid #ddd}"
    "td th,td td{border:0;padding:0 1.2em 0 0;font-weight:normal}"
)


def write(title: str, output: Parameter, path: Optional[str], text: str) -> str:
    """The text is what the sidecar shows of an output that was given no path."""
    if path is None:
        body = _records(text) if output.extension == "json" else _text(output, text)
    elif output.is_picture:
        body = f'<img src="{Path(path).as_uri()}" alt="{html.escape(title)}">'
    elif path.lower().endswith(".json"):
        body = _record(json.loads(Path(path).read_text(encoding="utf-8")))
    else:
        body = _layer(output, QgsVectorLayer(geopackages.source_of_result(path)))
    page = temporary(f"{Path(path or output.label).stem}.html")
    heading = html.escape(title)
    Path(page).write_text(
        f'<!doctype html><meta charset="utf-8"><title>{heading}</title><style>{_LOOK}</style><h1>{heading}</h1>{body}',
        encoding="utf-8",
    )
    return page


def _records(text: str) -> str:
    """Independent files have a record each."""
    return _record(json.loads("[" + text.replace("}\n{", "},{") + "]"))


def _text(output: Parameter, text: str) -> str:
    names, *rows = csv.reader(io.StringIO(text))
    return _table(output, names, rows)


def _layer(output: Parameter, layer: QgsVectorLayer) -> str:
    names = [name for name in layer.fields().names() if name != "fid"]
    return _table(output, names, ([row[name] for name in names] for row in layer.getFeatures()))


def _table(output: Parameter, names: List[str], rows: Iterable[List[Any]]) -> str:
    lines = ["".join(f"<td>{_value(value)}</td>" for value in row) for row in itertools.islice(rows, _MOST_ROWS)]
    if not lines:
        return f"<p>No {html.escape(output.label.lower())}.</p>"
    head = "".join(f"<th>{_name(name)}</th>" for name in names)
    more = f"<p>Only the first {_MOST_ROWS:,} rows are shown.</p>" if len(lines) == _MOST_ROWS else ""
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in [head, *lines]) + "</table>" + more


def _record(value: Any) -> str:
    if isinstance(value, dict):
        rows = (f"<tr><th>{_name(name)}</th><td>{_record(item) if name != 'epsg' else item or ''}</td></tr>"
                for name, item in value.items())
        return f"<table>{''.join(rows)}</table>"
    if isinstance(value, list):
        return ("<br>" if any(isinstance(item, dict) for item in value) else "; ").join(map(_record, value))
    return _value(value)


def _name(name: str) -> str:
    return html.escape(name.upper() if name in ("epsg", "crs") else name[:1].upper() + name[1:].replace("_", " "))


def _value(value: Any) -> str:
    return html.escape(text_of(value))
