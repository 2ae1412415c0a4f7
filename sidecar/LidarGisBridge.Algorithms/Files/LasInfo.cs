using System.Text.Json.Nodes;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Files;

internal sealed class LasInfo : Algorithm
{
    private static readonly FlagParameter Deep = new("deep", "Read the points")
    {
        Help = "Also read every point, for the pulse density, the counts by class and return, and the range of each "
            + "attribute. Only these follow filter and area.",
    };

    private static readonly OutputParameter Output = new("output", "Summary", ParameterKind.FileOutput)
    {
        Help = "A .json, or one row in a .csv or .gpkg. Without it the summary is shown.",
        Extension = "json",
        Style = "page",
    };

    public override Declaration Declaration { get; } = new("las_info", "Describe point clouds", Groups.Files)
    {
        Help = """
            Sums up a survey from its headers. It gives the number of files and points, the coordinate system and its
            units, the bounds, the area of the files' boxes and the density in it, and the LAS version, point format,
            attributes and header records.

            epsg is the code that the files declare, and is null when they declare none. The area of a survey in
            degrees is in square metres.
            """,
        Example = "--input tiles --deep",
        Tags = ["lasinfo", "header", "summary", "metadata", "readLASheader"],
        AcceptsEmpty = true,
        AcceptsMixedCrs = true,
        Parameters = [Deep, Output],
    };

    public override void Build(Step step)
    {
        if (!step.Get(Deep))
        {
            step.Outputs.Write(Output, () => Describe(step));
            return;
        }

        // One of the two names of the scan angle is enough.
        string[] names = [.. step.Points.AttributeNames.Distinct()
            .Where(name => name != (step.Points.Header.Layout.IsExtended ? "ScanAngleRank" : "ScanAngle"))];
        var census =
            new FileSummary<PointCensus>(
                step.Store(step.Points), PointFormula.ColumnsFor(names), _ => new PointCensus(names));
        step.Outputs.Write(Output, () => census.Of(step.Files).AddTo(Describe(step)), census);
    }

    private static JsonObject Describe(Step step)
    {
        IReadOnlyList<SurveyFile> files = step.Files;
        (int? epsg, string? crs, string? units) = step.Survey.Crs.Describe();
        LasHeader header = step.Points.Header;
        long count = files.Sum(file => file.Header.PointCount);
        SurveyFile[] filled = [.. files.Where(file => file.Header.PointCount > 0)];
        double area = Box.AreaOfUnion([.. filled.Select(file => file.Bounds.ToBox())]);
        if (step.IsInDegrees)
        {
            (double east, double north) = new EarthPlace(0, step.Survey.Box.Center.Y).MetresPerDegree;
            area *= east * north;
        }

        return new JsonObject
        {
            ["files"] = (long)files.Count,
            ["points"] = count,
            ["epsg"] = (long?)epsg,
            ["crs"] = crs,
            ["units"] = units,
            ["bounds"] = filled.Length == 0
                ? null
                : Describe(filled.Select(file => file.Bounds).Aggregate((all, next) => all.Union(next))),
            ["area"] = Tidy(area),
            ["density"] = area > 0 ? Tidy(count / area) : null,
            ["version"] = $"1.{header.Version}",
            ["format"] = (long)header.Layout.Format,
            ["scale"] = List([header.X.Scale, header.Y.Scale, header.Z.Scale], value => value),
            ["offset"] = List([header.X.Offset, header.Y.Offset, header.Z.Offset], value => value + 0),
            ["attributes"] = List(
                step.Points.AttributeNames.Concat(ExtraAttributes.Of(header).Items.Select(item => item.Name))
                    .Distinct(),
                name => name),
            ["records"] = List(
                files.SelectMany(file => file.Header.Records)
                    .Select(record => $"{record.UserId} {record.RecordId}")
                    .Distinct(),
                name => name),
        };
    }

    /// <summary>Without the noise in the last digits of a product of doubles.</summary>
    public static double Tidy(double value) =>
        double.Parse($"{value:G14}", System.Globalization.CultureInfo.InvariantCulture);

    private static JsonObject Describe(Bounds bounds) => new()
    {
        ["xmin"] = Tidy(bounds.MinX),
        ["ymin"] = Tidy(bounds.MinY),
        ["zmin"] = Tidy(bounds.MinZ),
        ["xmax"] = Tidy(bounds.MaxX),
        ["ymax"] = Tidy(bounds.MaxY),
        ["zmax"] = Tidy(bounds.MaxZ),
    };

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode> describe) =>
        new([.. items.Select(describe)]);
}
