using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Vectors;
using NetTopologySuite.Geometries;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Engine.Vectors;

/// <summary>A user's vector layer, read in the coordinate system of the data.</summary>
internal sealed class LayerFile
{
    private readonly Table? table;
    private readonly CoordinateSystem? own;
    private readonly CoordinateSystem? target;

    /// <param name="needsPlaces">Whether a table without columns of coordinates is refused.</param>
    public LayerFile(string source, CoordinateSystem? target, bool needsPlaces = true)
    {
        Source = source;
        this.target = target;
        TableFile? file = TableFile.TryOpen(source);
        table = file?.Table is { HasPlaces: false } && needsPlaces
            ? throw new JobException(
                $"{source} has no columns X and Y, lon and lat, or WKT; name the columns of its coordinates so.")
            : file?.Table;
        Warnings = [.. new[] { file?.EncodingWarning, table?.Warning }.OfType<string>()];
        using VectorReader? reader = table is null ? new VectorReader(source) : null;
        Fields = table?.Fields ?? reader!.Fields;
        own = table?.Crs ?? reader?.Crs;
        Description = reader?.Description ?? "";
    }

    public string Source { get; }

    /// <summary>The system that it is read in.</summary>
    public CoordinateSystem? Crs => target ?? own;

    public IReadOnlyList<Field> Fields { get; }

    /// <inheritdoc cref="FeatureSchema.Description"/>
    public string Description { get; }

    /// <summary>Doubts about how its rows and values were read.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Does nothing unless both systems are known and differ. Heights are left alone.</summary>
    public static IEnumerable<Shape> Transform(
        IEnumerable<Shape> shapes, CoordinateSystem? from, CoordinateSystem? to, string name)
    {
        using Transformation? transformation = from is null || to is null || from.HasSamePlane(to)
            ? null
            : new(from.Plane, to.Plane);
        foreach (Shape shape in shapes)
        {
            if (transformation is not null)
            {
                shape.Apply(new Mover(transformation, () => new JobException(
                    $"{name} has coordinates that cannot be taken from {from} to {to}; check its coordinate system.")));
            }

            yield return shape;
        }
    }

    /// <summary>Returns each feature in order. One without a geometry has an empty one.</summary>
    public IEnumerable<(Shape Shape, object?[] Values)> Read()
    {
        using VectorReader? reader = table is null ? new VectorReader(Source) : null;
        IEnumerable<(Shape Shape, object?[] Values)> rows = table?.Read()
            ?? reader!.Read().Select(row => (row.Wkb is null ? GeometryCollection.Empty : Parse(row.Wkb), row.Values));
        object?[] values = [];
        IEnumerable<Shape> shapes = rows.Select(row =>
        {
            values = row.Values;
            return row.Shape;
        });
        foreach (Shape shape in Transform(shapes, own, target, Source))
        {
            yield return (shape, values);
        }
    }

    private Shape Parse(byte[] wkb)
    {
        try
        {
            return Shapes.FromWkb(wkb);
        }
        catch (Exception error) when (error is ArgumentException or NetTopologySuite.IO.ParseException)
        {
            throw new JobException(
                $"{Source} has a geometry that cannot be read; repair it with Fix geometries.", error);
        }
    }

    private sealed class Mover(Transformation transformation, Func<Exception> failure) : IEntireCoordinateSequenceFilter
    {
        public bool Done => false;

        public bool GeometryChanged => true;

        public void Filter(CoordinateSequence seq)
        {
            double[] x = [.. Enumerable.Range(0, seq.Count).Select(seq.GetX)];
            double[] y = [.. Enumerable.Range(0, seq.Count).Select(seq.GetY)];
            if (!transformation.TryApply(x, y, new double[seq.Count]))
            {
                throw failure();
            }

            for (int index = 0; index < seq.Count; index++)
            {
                seq.SetX(index, x[index]);
                seq.SetY(index, y[index]);
            }
        }
    }
}
