"""The limits are the figures of docs/accuracy.md, with a little room."""

import pytest

LIMITS = {
    "ahn": ["trees_on_structures,,0.03", "building_iou,0.92,"],
    "ign": ["trees_on_structures,,0.03", "building_iou,0.91,"],
    "williams": ["trees_on_structures,,0.05", "building_iou,0.86,", "wire_iou,0.24,"],
}

FORESTS = ["samples/bcts/bcts_1.laz", "truth/ground/andrews/RS07.laz", "truth/trees/canada/LPine1.laz"]


@pytest.mark.parametrize("name", LIMITS)
def test_buildings_and_wires_in_real_towns(name, shared, score, tmp_path):
    rows = [f"classes/{name},{row}" for row in LIMITS[name]]
    (tmp_path / "targets.csv").write_text("\n".join(["set,figure,least,most", *rows]))
    (tmp_path / "classes").symlink_to(shared / "truth/classes")

    report = score("field-accuracy", f"classes/{name}", "--truth", tmp_path)

    assert report.count("at") == len(rows)


@pytest.mark.parametrize("forest", FORESTS)
def test_real_forests_have_no_structures(forest, shared, lidarbridge, tmp_path):
    classified, table = tmp_path / "classified.laz", tmp_path / "share.csv"
    lidarbridge("classify-points", "--input", shared / forest, "--output", classified)

    metric = "share=mean(Classification == 6 | Classification == 14 | Classification == 15)"
    lidarbridge("cloud-metrics", "--input", classified, "--metrics", metric, "--output", table)

    assert float(table.read_text().split()[-1].split(",")[-1]) < 0.001
