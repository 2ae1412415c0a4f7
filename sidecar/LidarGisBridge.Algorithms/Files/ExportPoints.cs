using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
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

    /// <summary>Most attributes are flags and classes, so sharing these spares a dozen objects a point.</summary>
    private static readonly object[] BoxedBytes = [.. Enumerable.Range(0, 256).Select(value => (object)(long)value)];

    public override Declaration Declaration { get; } = new("export_points", "Export points to a layer", Groups.Files)
    {
        Help = """
            Writes points as a 3D vector layer or a CSV table, in input order. A layer takes some ten times the space of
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
        var schema = new FeatureSchema(
            GeometryKind.PointZ,
            [.. names.Select(name => new Field(name, IsWhole(name) ? FieldType.Integer : FieldType.Real))]);
        step.Outputs.Write(Output, schema, step.Points, points => Rows(points, schema));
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

    private static IEnumerable<Feature> Rows(PointSet points, FeatureSchema schema)
    {
        double[] Column(string name)
        {
            double[] values = new double[points.Count];
            points.Read(name, 0, values);
            return values;
        }

        (double[] x, double[] y, double[] z) = (Column("X"), Column("Y"), Column("Z"));
        double[][] columns = [.. schema.Fields.Select(field => Column(field.Name))];
        bool[] isWhole = [.. schema.Fields.Select(field => field.Type == FieldType.Integer)];
        for (int row = 0; row < points.Count; row++)
        {
            object?[] values = new object?[columns.Length];
            for (int column = 0; column < values.Length; column++)
            {
                double value = columns[column][row];
                values[column] = isWhole[column] && double.IsFinite(value) ? Boxed((long)Math.Round(value)) : value;
            }

            yield return Feature.Of(Shapes.PointWkb(new Point2(x[row], y[row]), z[row]), values);
        }
    }

    private static object Boxed(long value) => value is >= 0 and <= byte.MaxValue ? BoxedBytes[value] : value;
}
