using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>A file whose points are in another coordinate system by the time that they have been read.</summary>
internal sealed class TransformedDataset : PointDataset
{
    /// <summary>Straight edges bend in another system, so this many places along each are transformed.</summary>
    private const int PlacesAlongBox = 5;

    private readonly PointDataset file;
    private readonly Reprojection reprojection;
    private readonly Lazy<Bounds[]?> blockBounds;

    /// <param name="bounds">The true bounds of the file, which its header may not state.</param>
    public TransformedDataset(PointDataset file, Bounds bounds, Reprojection reprojection)
    {
        (this.file, this.reprojection) = (file, reprojection);
        (CoordinateSystem source, CoordinateSystem target) = (reprojection.Source, reprojection.Target);
        Bounds moved = file.Header.PointCount == 0 ? default : Move(bounds);
        double metres = Math.Min(file.Header.X.Scale, file.Header.Y.Scale) * MetresIn(source);
        double heightScale = file.Header.Z.Scale * source.Heights.UnitLength / target.Heights.UnitLength;
        Header = SurveyCrs.Assign(file.Header, target.WithHeights(target.Heights)) with
        {
            X = AxisFor(metres / MetresIn(target), moved.MinX, moved.MaxX),
            Y = AxisFor(metres / MetresIn(target), moved.MinY, moved.MaxY),
            Z = AxisFor(heightScale, moved.MinZ, moved.MaxZ),
            Bounds = moved,
        };
        Stamp = $"{file.Stamp} {Runtime.ResumeKey.Of(source.Wkt, target.Wkt, bounds)}";

        // The cubes of an octree go beyond the data, and so perhaps beyond a projection or a grid.
        Bounds Clip(Bounds block) => block.ToBox().Intersect(bounds.ToBox()) is { IsEmpty: false } box
            ? bounds with { MinX = box.MinX, MinY = box.MinY, MaxX = box.MaxX, MaxY = box.MaxY }
            : bounds;
        blockBounds = new Lazy<Bounds[]?>(() => file.BlockBounds?.Select(Clip).Select(Move).ToArray());
    }

    public override string Name => file.Name;

    public override string Stamp { get; }

    public override LasHeader Header { get; }

    public override IReadOnlyList<PointBlock> Blocks => file.Blocks;

    public override IReadOnlyList<Bounds>? BlockBounds => blockBounds.Value;

    public override IReadOnlyList<string> Warnings => file.Warnings;

    public override PointColumns Read(int block, PointFields fields)
    {
        PointColumns columns = file.Read(block, fields | PointFields.XYZ);
        using var points = new PointSet(columns.View(PointFields.XYZ), Lattice.Of(file.Header));
        using PooledArray<double> x = points.Read("X"), y = points.Read("Y"), z = points.Read("Z");
        Apply(x.Span, y.Span, z.Span);
        return Header.X.TryStore(x.Span, columns.X) && Header.Y.TryStore(y.Span, columns.Y)
            && Header.Z.TryStore(z.Span, columns.Z)
            ? columns
            : throw new JobException($"Some points of {Name} lie far outside its bounds; correct those with convert.");
    }

    private static double MetresIn(CoordinateSystem system) => system.IsGeographic ? 111_000 : system.UnitLength;

    /// <summary>The scale is the next finer power of ten, unless the range would then not fit in 32 bits.</summary>
    private static Axis AxisFor(double precision, double min, double max)
    {
        double finest = Math.Ceiling(Math.Log10(Math.Max(max - min, precision) / 1e9));
        double power = Math.Max(Math.Floor(Math.Log10(precision) + 1e-3), finest);
        return CommonLattice.Place(new Axis(double.Parse($"1e{power}", null), 0), min, max);
    }

    private Bounds Move(Bounds box)
    {
        static double Along(int step, double min, double max) => min + (max - min) * step / (PlacesAlongBox - 1);
        int[] places = [.. Enumerable.Range(0, 2 * PlacesAlongBox * PlacesAlongBox)];
        double[] x = [.. places.Select(place => Along(place % PlacesAlongBox, box.MinX, box.MaxX))];
        double[] y = [.. places.Select(place => Along(place / PlacesAlongBox % PlacesAlongBox, box.MinY, box.MaxY))];
        double[] z = [.. places.Select(place => 2 * place < places.Length ? box.MinZ : box.MaxZ)];
        Apply(x, y, z);

        // The margin holds what an edge bends between two of the places.
        double margin = 1e-5 * Math.Max(x.Max() - x.Min(), y.Max() - y.Min());
        return new Bounds(x.Min() - margin, y.Min() - margin, z.Min(), x.Max() + margin, y.Max() + margin, z.Max());
    }

    private void Apply(Span<double> x, Span<double> y, Span<double> z)
    {
        if (!reprojection.TryApply(x, y, z))
        {
            throw new JobException(
                $"Some points of {Name} cannot be taken from {reprojection.Source} to {reprojection.Target}; check "
                + "both systems.");
        }
    }
}
