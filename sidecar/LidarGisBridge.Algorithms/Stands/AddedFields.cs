using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Stands;

/// <summary>Writes a user's features again with more fields, and loses none of their own.</summary>
internal static class AddedFields
{
    private const string KeptSuffix = "_input";

    /// <summary>
    /// Returns both lists as one. A field of the input gives way to a result of its name, and is renamed.
    /// </summary>
    public static Field[] Join(Step step, IReadOnlyList<Field> own, IReadOnlyList<Field> added)
    {
        var results = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        if (added.FirstOrDefault(each => !results.Add(each.Name)) is { } twice)
        {
            throw new UsageException($"Two results would both be the field {twice.Name}; rename or remove one.");
        }

        var taken = new HashSet<string>([.. results, .. own.Select(each => each.Name)], results.Comparer);
        Field Rename(Field input)
        {
            string name = input.Name;
            while (!taken.Add(name))
            {
                name += KeptSuffix;
            }

            step.Runtime.Note($"The result has a field {input.Name} of its own, so that of the input becomes {name}.");
            return input with { Name = name };
        }

        return [.. own.Select(input => results.Contains(input.Name) ? Rename(input) : input), .. added];
    }

    /// <summary>A layer from a file is read row by row, and keeps its order and its rows without a place.</summary>
    /// <param name="valuesOf">Gives the added values from a feature's own.</param>
    public static void Write(
        Step step, OutputParameter output, FeatureStage input, Field[] added, Func<object?[], object?[]> valuesOf)
    {
        Field[] fields = Join(step, input.Schema.Fields, added);
        if (input.Layer is not { } layer)
        {
            Feature Extend(Feature own) => own with { Values = [.. own.Values, .. valuesOf(own.Values)] };
            step.Outputs.Write(output, new MappedFeatures(input, new(input.Schema.Geometry, fields), Extend));
            return;
        }

        step.Outputs.Write(
            output,
            new FeatureSchema(KindOf(layer.Read().Select(row => row.Shape)), fields),
            () => RowsInArea(step, layer).Select(row => Row(row.Shape, [.. row.Values, .. valuesOf(row.Values)])));
    }

    /// <summary>Rows of which none has a shape make a table.</summary>
    public static GeometryKind KindOf(IEnumerable<Shape> shapes) =>
        shapes.Any(shape => !shape.IsEmpty) ? Shapes.KindOf(shapes) : GeometryKind.None;

    public static Feature Row(Shape shape, object?[] values) => Feature.Of(shape.IsEmpty ? [] : shape.ToWkb(), values);

    /// <summary>
    /// Rounds to seven digits, beyond which a sum over chunks depends on their order. NaN is missing.
    /// </summary>
    public static double? Tidy(double value) =>
        double.IsFinite(value) ? double.Parse($"{value:G7}", System.Globalization.CultureInfo.InvariantCulture) : null;

    private static IEnumerable<(Shape Shape, object?[] Values)> RowsInArea(Step step, LayerFile layer) => layer.Read()
        .Where(row => !step.HasAreaOfInterest
            || (!row.Shape.IsEmpty && step.Area.Contains(row.Shape.EnvelopeInternal.ToBox().Center)));
}
