using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>A cloud as a layer of 3D points in input order, whose fields are attributes of the points.</summary>
internal sealed class PointLayer(RecordReader records, FeatureSchema schema)
{
    private const int SliceLength = 2000;

    /// <summary>Most attributes are flags and classes, so sharing these spares a dozen objects a point.</summary>
    private static readonly object[] BoxedBytes = [.. Enumerable.Range(0, 256).Select(value => (object)(long)value)];

    /// <summary>The coordinates that no field is named after, and then the fields.</summary>
    public Field[] Columns { get; } =
        [.. CsvWriter.CoordinateColumnsOf(schema).Select(axis => new Field(axis, FieldType.Real)), .. schema.Fields];

    /// <summary>The slices of a batch are valid until the next batch is asked for.</summary>
    public IEnumerable<IEnumerable<Slice>> Batches() => Read().Select(points => SlicesOf(points, Columns));

    public IEnumerable<Feature> Features()
    {
        Field[] columns = [.. "XYZ".Select(axis => new Field($"{axis}", FieldType.Real)), .. schema.Fields];
        return Read().SelectMany(points => SlicesOf(points, columns)).SelectMany(FeaturesOf);
    }

    private static IEnumerable<Slice> SlicesOf(PointSet points, Field[] columns)
    {
        for (int first = 0; first < points.Count; first += SliceLength)
        {
            yield return new Slice(points, columns, first, Math.Min(SliceLength, points.Count - first));
        }
    }

    private static object Boxed(long value) => value is >= 0 and <= byte.MaxValue ? BoxedBytes[value] : value;

    private IEnumerable<PointSet> Read() => records.ReadAll([.. schema.Fields.Select(field => field.Name)]);

    private IEnumerable<Feature> FeaturesOf(Slice slice)
    {
        using PooledArray<double> table = slice.Read();
        double At(int row, int column) => table[column * slice.Count + row];
        for (int row = 0; row < slice.Count; row++)
        {
            object?[] values = new object?[schema.Fields.Count];
            for (int field = 0; field < values.Length; field++)
            {
                double value = At(row, 3 + field);
                bool isWhole = slice.Columns[3 + field].Type == FieldType.Integer && double.IsFinite(value);
                values[field] = isWhole ? Boxed((long)Math.Round(value)) : value;
            }

            yield return Feature.Of(Shapes.PointWkb(new Point2(At(row, 0), At(row, 1)), At(row, 2)), values);
        }
    }

    /// <summary>Some consecutive points, which any thread may read.</summary>
    internal sealed record Slice(PointSet Points, Field[] Columns, int First, int Count)
    {
        /// <summary>Returns the values, column after column.</summary>
        public PooledArray<double> Read()
        {
            var table = new PooledArray<double>(Columns.Length * Count);
            foreach ((int index, Field column) in Columns.Index())
            {
                Points.Read(column.Name, First, table.Span.Slice(index * Count, Count));
            }

            return table;
        }
    }
}
