"""The limits are the figures of docs/accuracy.md, with a little room."""

import pytest

LEAST = {
    "canada": {"points_f": 0.72, "points_iou": 0.58},
    "idtrees": {"tops_f": 0.65, "crowns_f": 0.46},
    "neon": {"tops_f": 0.56, "crowns_f": 0.41},
}


@pytest.mark.parametrize("name", LEAST)
def test_trees_on_real_plots(name, shared, score, tmp_path):
    rows = [f"trees/{name},{figure},{least}," for figure, least in LEAST[name].items()]
    (tmp_path / "targets.csv").write_text("\n".join(["set,figure,least,most", *rows]))
    (tmp_path / "trees").symlink_to(shared / "truth/trees")

    report = score("field-accuracy", f"trees/{name}", "--truth", tmp_path)

    assert report.count("least") == len(rows)
