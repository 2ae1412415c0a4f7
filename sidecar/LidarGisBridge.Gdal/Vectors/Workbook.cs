using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Vectors;

/// <summary>The sheets of an .xlsx or .ods file, as the text of their cells.</summary>
internal static class Workbook
{
    /// <summary>GDAL would guess the header and the types, and fail at a title or at plots 1.1 and 1.10.</summary>
    private static readonly (string Name, string Value)[] Options =
    [
        ("OGR_XLSX_HEADERS", "DISABLE"), ("OGR_XLSX_FIELD_TYPES", "STRING"),
        ("OGR_ODS_HEADERS", "DISABLE"), ("OGR_ODS_FIELD_TYPES", "STRING"),
    ];

    public static bool IsOne(string path) => Path.GetExtension(path).ToLowerInvariant() is ".xlsx" or ".xlsm" or ".ods";

    /// <summary>Returns every row of every sheet, empty rows included.</summary>
    public static List<(string Name, List<string[]> Rows)> Read(string path)
    {
        GdalLibrary.RequireDrivers();
        Array.ForEach(Options, option => Cpl.SetThreadOption(option.Name, option.Value));
        nint dataset = Datasets.Open(
            path, Datasets.OpenVector | Datasets.ExplainFailure, ["XLSX", "ODS", null], null, null);
        try
        {
            Check(dataset != 0, path);
            List<(string, List<string[]>)> sheets = [.. Enumerable.Range(0, Datasets.GetLayerCount(dataset))
                .Select(index => Datasets.GetLayer(dataset, index))
                .Select(sheet => (GdalLibrary.Text(Ogr.GetLayerName(sheet)), RowsOf(sheet)))];
            Check(succeeded: true, path);
            return sheets;
        }
        finally
        {
            Datasets.Close(dataset);
            Array.ForEach(Options, option => Cpl.SetThreadOption(option.Name, null));
        }
    }

    private static void Check(bool succeeded, string path) => GdalLibrary.Check(
        succeeded, $"{path} cannot be read as a workbook", "check the path, or save it again without a password");

    private static List<string[]> RowsOf(nint sheet)
    {
        int width = Ogr.GetFieldCount(Ogr.GetDefinition(sheet));
        List<string[]> rows = [];
        for (nint row; (row = Ogr.GetNextFeature(sheet)) != 0; Ogr.DestroyFeature(row))
        {
            rows.Add([.. Enumerable.Range(0, width).Select(column => GdalLibrary.Text(Ogr.GetText(row, column)))]);
        }

        return rows;
    }
}
