using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Files;

internal sealed class ExportPoints : Algorithm
{
    private static readonly TextParameter Attributes = new("attributes", "Attributes")
    {
        Help = "The attributes to write beside X, Y and Z, separated by commas. By default all.",
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Points");

    public override Declaration Declaration { get; } = new("export_points", "Export points to a layer", Groups.Files)
    {
        Help = """
            Writes points as a 3D vector layer or a CSV table, in input order. Either takes over ten times the space of
            LAZ, so choose the points with filter or area.
            """,
        Example = "--input tiles --filter \"-keep_class 2\" --attributes Intensity --output ground.csv",
        Tags = ["CSV", "xyz", "vector", "las2txt", "st_coordinates"],
        Parameters = [Attributes, Output],
    };

    public override void Build(Step step)
    {
        string[] names = ChooseAttributes(step);
        var extras = ExtraAttributes.Of(step.Points.Header);
        bool IsWhole(string name) => StandardAttribute.Find(name) is { } standard
            ? standard.Field != PointFields.GpsTime && name != "ScanAngle"
            : extras.Find(name) is { Type: < AttributeType.Float } extra && extra.Axis == new Axis(1, 0);
        Field[] fields = [.. names.Select(name => new Field(name, IsWhole(name) ? FieldType.Integer : FieldType.Real))];
        step.Outputs.WriteAsLayer(Output, step.Points, fields);
    }

    private static string[] ChooseAttributes(Step step)
    {
        IReadOnlyCollection<string> known = step.Points.AttributeNames;
        string otherAngle = step.Points.Header.Layout.IsExtended ? "ScanAngleRank" : "ScanAngle";
        IEnumerable<string> names = step.Has(Attributes)
            ? step.Get(Attributes).Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            : known.Where(name => name != otherAngle);
        return names.Except(known).FirstOrDefault() is { } unknown
            ? throw Attributes.Error(
                $"attributes names {unknown}, which the points lack; "
                + $"{Spelling.Suggest(unknown, known, "las_info lists theirs")}")
            : [.. names.Except(["X", "Y", "Z"]).Distinct(StringComparer.OrdinalIgnoreCase)];
    }
}
