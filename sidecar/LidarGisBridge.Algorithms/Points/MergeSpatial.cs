using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class MergeSpatial : Algorithm
{
    private static readonly InputParameter Source = new(
        "source", "Raster or polygons", ParameterKind.RasterOrPolygonLayer)
    {
        Help = "A raster with one band, an image with red, green and blue as its first bands, or a polygon layer.",
        IsRequired = true,
    };

    private static readonly TextParameter Attribute = new("attribute", "Attribute")
    {
        Help = "The name of the new attribute, by default id. For polygons, the field to copy; a name that is no field "
            + "gets 1 inside any polygon and 0 outside, and without a name points get their polygon's place in the "
            + "layer.",
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points");

    public override Declaration Declaration { get; } = new(
        "merge_spatial", "Take values from a raster or polygons", Groups.Points)
    {
        Help = """
            Gives each point the value of the raster cell or the polygon that it lies in, or its colour from an
            orthophoto. Outside, the value is missing. Where polygons overlap, the last one counts.

            Colours of 8 bits are widened to 16, and a point without a colour is an error. LAS cannot hold text, so a
            text field becomes codes from 1, which are listed in OUTPUT.codes.csv.
            """,
        Example = "--input tiles --source stands.gpkg --attribute species --output labelled",
        Tags = ["colorize", "RGB", "orthophoto", "join", "overlay", "sample raster", "lascolor"],
        Parameters = [Source, Attribute, Output],
    };

    public override void Build(Step step)
    {
        RasterStage? raster = step.RasterIfAny(Source);
        step.Outputs.Write(Output, raster switch
        {
            null => FromPolygons(step, step.Regions(Source)),
            { Bands.Count: 1 } => new LabelledPoints(step.Points, raster, ExtraAttribute.Real(NameOf(step))),
            { Bands.Count: 3 or 4 } => ColoredPoints.Of(step, raster),
            _ => throw new JobException($"source has {raster.Bands.Count} bands; give a raster with one, or an image."),
        });
    }

    private static string NameOf(Step step) =>
        AttributeNames.CheckNew(Attribute, step.Arguments.Find(Attribute) ?? "id");

    private static PolygonValues FromPolygons(Step step, Regions regions)
    {
        string name = NameOf(step);
        int field = step.Has(Attribute) ? new FeatureSchema(GeometryKind.Any, regions.Fields).IndexOf(name) : -1;
        if (field < 0 && step.Has(Attribute))
        {
            var flag = ExtraAttribute.Create(name, AttributeType.UInt8, "Inside a polygon");
            return new PolygonValues(step.Points, regions, flag, [.. regions.Rows.Select(_ => 1.0)], outside: 0);
        }

        double[] values = field < 0 ? [.. regions.Rows.Select((_, index) => index + 1.0)]
            : regions.Fields[field].Type == FieldType.Text ? Encode(
                step, name, [.. regions.Rows.Select(row => row.Values[field] as string)])
            : [.. regions.Rows.Select(row => Feature.Of([], row.Values).Number(field))];
        bool isWhole = (field < 0 || regions.Fields[field].Type != FieldType.Real)
            && !values.Any(value => Math.Abs(value) >= int.MaxValue);
        ExtraAttribute attribute = isWhole
            ? ExtraAttribute.Create(name, AttributeType.Int32, "", noData: int.MaxValue)
            : ExtraAttribute.Real(name);
        return new PolygonValues(step.Points, regions, attribute, values, outside: double.NaN);
    }

    private static double[] Encode(Step step, string name, string?[] texts)
    {
        string[] sorted = [.. texts.OfType<string>().Distinct().Order(StringComparer.Ordinal)];
        if (step.Has(Output))
        {
            var schema = new FeatureSchema(
                GeometryKind.None, new("code", FieldType.Integer), new(name, FieldType.Text));
            step.Outputs.WriteBeside(
                Output, ".codes.csv", schema, () => sorted.Select((text, index) => Feature.Of([], index + 1L, text)));
        }

        return [.. texts.Select(
            text => text is null ? double.NaN : Array.BinarySearch(sorted, text, StringComparer.Ordinal) + 1)];
    }

    private sealed class PolygonValues : PointwiseStage
    {
        private readonly Regions regions;
        private readonly string name;
        private readonly double[] values;
        private readonly double outside;

        public PolygonValues(
            PointStage points, Regions regions, ExtraAttribute attribute, double[] values, double outside)
            : base(points, PointFields.XY)
        {
            (this.regions, name, this.values, this.outside) = (regions, attribute.Name, values, outside);
            Adds(attribute);
        }

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet result = points.View();
            result.AddAttribute(name).Fill(outside);
            PooledArray<double> column = result.AttributeArray(name);
            regions.Find(points, (position, number) => column.Span[position] = values[number]);
            return result;
        }
    }
}
