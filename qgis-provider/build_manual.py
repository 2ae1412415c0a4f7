"""Writes the manual as HTML, for the Help buttons in QGIS. Usage: build_manual.py FOLDER < algorithms.json"""

import json
import re
import shutil
import sys
from pathlib import Path

import markdown

ROOT = Path(__file__).resolve().parents[1]
LOOK = (
    "body{font:16px/1.5 sans-serif;max-width:60em;margin:2em auto;padding:0 1em}img{max-width:100%}"
    "table{border-collapse:collapse}th,td{border:1px solid #ddd;padding:.3em .6em;text-align:left;vertical-align:top}"
    "pre{background:#f5f5f5;padding:.8em;overflow:auto}"
)


def write_page(source: Path, target: Path) -> None:
    text = source.read_text(encoding="utf-8").replace("](docs/", "](")
    text = text.replace("](THIRD-PARTY", "](../THIRD-PARTY").replace("](../protos/", "](../")
    text = re.sub(r"\[([^]]*)\]\(\.\./(?:examples|tests|sidecar)/[^)]*\)", r"\1", text)
    text = re.sub(r"\]\(([\w-]+)\.md", r"](\1.html", text)
    body = markdown.markdown(text, extensions=["tables", "fenced_code", "toc"])
    title = text.partition("\n")[0].lstrip("# ")
    head = f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{LOOK}</style>'
    target.write_text(f'{head}<nav><a href="index.html">LidarGisBridge manual</a></nav>{body}', encoding="utf-8")


def main(folder: Path) -> None:
    shutil.copytree(ROOT / "docs", folder, ignore=shutil.ignore_patterns("*.md"))
    write_page(ROOT / "README.md", folder / "index.html")
    for source in (ROOT / "docs").glob("*.md"):
        write_page(source, folder / f"{source.stem}.html")

    # Windows drops the fragment of an address that names a file, so each algorithm has a page that leads on.
    (folder / "help").mkdir()
    for algorithm in json.load(sys.stdin)["algorithms"]:
        target = f"../algorithms.html#{algorithm['id']}"
        page = f'<!doctype html><meta http-equiv="refresh" content="0; url={target}"><a href="{target}">The manual</a>'
        (folder / "help" / f"{algorithm['id']}.html").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
