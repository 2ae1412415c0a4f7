"""Plots in workbooks that GDAL writes, laid out as people lay them out."""

import subprocess

import pytest
from osgeo import ogr

NOTES = [["Measured in May"]]
PLOTS = [["Plots"], [], [None, "plot", "X", "Y"], [None, "1.1", 500025.1, 5200025], [None, "1.10", 500042, 5200034.25]]
TOTALS = [[None, "Total", 1000067.1, 10400059.25]]


def save(path, **sheets):
    book = ogr.GetDriverByName(path.suffix[1:].upper()).CreateDataSource(str(path))
    for name, rows in sheets.items():
        sheet = book.CreateLayer(name)
        # With these names the driver writes no header of its own.
        for column in range(4):
            sheet.CreateField(ogr.FieldDefn(f"Field{column + 1}"))
        for row in rows:
            feature = ogr.Feature(sheet.GetLayerDefn())
            for column, cell in enumerate(row):
                feature[column] = None if cell is None else str(cell)
            sheet.CreateFeature(feature)
    return path


@pytest.fixture
def measure(program, tiles, tmp_path):
    def measure(plots):
        output = tmp_path / "out.csv"
        options = ["--geometry", plots, "--radius", "3", "--metrics", "n=length(Z)", "--output", output]
        outcome = subprocess.run([program, "plot-metrics", "--input", tiles, *options], capture_output=True, text=True)
        return output.read_text() if outcome.returncode == 0 else None, outcome.stderr

    return measure


@pytest.mark.parametrize("extension", ["xlsx", "ods"])
def test_a_workbook_gives_the_result_of_a_csv(measure, tmp_path, extension):
    (tmp_path / "plots.csv").write_text("plot,X,Y\n1.1,500025.1,5200025\n1.10,500042,5200034.25\n")

    result, messages = measure(save(tmp_path / f"plots.{extension}", notes=NOTES, north=PLOTS + TOTALS))

    assert result == measure(tmp_path / "plots.csv")[0] and "\n1.10,500042," in result
    assert "Line 6 of" in messages


def test_one_of_several_sheets_with_places_must_be_named(measure, tmp_path):
    book = save(tmp_path / "plots.xlsx", notes=NOTES, north=PLOTS, south=PLOTS[:-1])

    result, message = measure(book)

    assert result is None and "notes, north, south" in message and "|layername=" in message
    assert len(measure(f"{book}|layername=south")[0].splitlines()) == 2
