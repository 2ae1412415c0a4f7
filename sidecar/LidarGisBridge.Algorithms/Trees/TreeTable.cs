using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Trees;

/// <summary>A user's layer of trees, read whole. A tree's Z is its height.</summary>
internal sealed record TreeTable(Point3[] Trees, IReadOnlyList<Field> Fields, object?[][] Values, int HeightColumn)
{
    private static readonly string[] HeightNames = ["height", "h", "Z"];

    public static TreeTable Read(Step step, InputParameter parameter, TextParameter heightField)
    {
        LayerFile layer = step.Layer(parameter);
        var schema = new FeatureSchema(GeometryKind.Any, layer.Fields);
        string[] names = step.Has(heightField) ? [step.Get(heightField)] : HeightNames;
        int field = names.Select(schema.IndexOf).FirstOrDefault(index => index >= 0, -1);
        var rows = layer.Read().ToList();
        Point3[] trees = [.. rows.Select((row, number) =>
            (row.Shape.NumPoints, field < 0 ? double.NaN : Feature.Of([], row.Values).Number(field)) switch
        {
            (1, double.NaN) => throw new JobException(
                $"Tree {number + 1} of {layer.Source} has no number in {string.Join(" or ", names)}; fill it in, or "
                + $"set {heightField.Name}."),
            (1, var height) => new Point3(row.Shape.Coordinate.X, row.Shape.Coordinate.Y, height),
            _ => throw new JobException(
                $"Tree {number + 1} of {layer.Source} is not one point; give a point layer, or a CSV with X and Y."),
        })];
        return new TreeTable(trees, layer.Fields, [.. rows.Select(row => row.Values)], field);
    }
}
