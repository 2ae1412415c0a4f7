using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// A dataset and what is known about where its points lie. That starts as the word of its header and index, and is
/// checked and sharpened with every block that is decoded. Runs may share it.
/// </summary>
internal sealed class CatalogFile
{
    /// <summary>
    /// A header box emptier than this, in square units for each point, is more likely wrong than right.
    /// </summary>
    private const double EmptiestBelievableBox = 10_000;

    /// <summary>A box emptier than this may hold plots far apart, or a stray point.</summary>
    private const double EmptiestUsualBox = 50;

    /// <summary>
    /// Reading a larger file through only to see where its points lie would cost more than it can save.
    /// </summary>
    private const long MostPointsToMeasure = 100_000_000;

    private readonly Lock gate = new();
    private Box[]? blockBoxes;
    private Bounds bounds;
    private DataPart[]? measuredParts;

    public CatalogFile(PointDataset dataset)
    {
        Dataset = dataset;
        bounds = dataset.Header.Bounds;
        Attributes = ExtraAttributes.Of(dataset.Header);
        Crs = new DeclaredCrs(dataset.Header);
    }

    public PointDataset Dataset { get; }

    public LasHeader Header => Dataset.Header;

    public ExtraAttributes Attributes { get; }

    public DeclaredCrs Crs { get; }

    /// <summary>Whether all its blocks have been read to find where the points lie.</summary>
    public bool IsMeasured { get; private set; }

    public Bounds Bounds
    {
        get
        {
            lock (gate)
            {
                return bounds;
            }
        }
    }

    /// <summary>Holds all points strictly inside. Empty for a file without points.</summary>
    public Box Box => Header.PointCount == 0 ? Box.Empty : Bounds.ToBox().Expand(Slack);

    public bool HasBelievableBounds => IsMeasured || Header.PointCount == 0 || IsBelievable(Bounds, Header.PointCount);

    /// <summary>Whether it is small and near enough to be measured, if that would only save time or memory.</summary>
    public bool CanBeMeasured =>
        !IsMeasured && Header.PointCount is > 0 and <= MostPointsToMeasure && !Locations.IsRemote(Dataset.Name);

    public bool IsSparse => Box.Area > EmptiestUsualBox * Header.PointCount;

    /// <summary>Where its points lie. Until it is measured, they are taken to be spread evenly over its box.</summary>
    public IReadOnlyList<DataPart> Parts
    {
        get
        {
            lock (gate)
            {
                return measuredParts is [_, _, ..] ? measuredParts : [new DataPart(Box, Header.PointCount)];
            }
        }
    }

    /// <summary>A place among its points, which the centre of its box need not be.</summary>
    public Point2 Place => Parts.MaxBy(part => part.PointCount).Box.Center;

    private double Slack => SlackOf(Header);

    /// <summary>How far points may lie outside a stated box, because writers round their bounds.</summary>
    public static double SlackOf(LasHeader header) => 2 * Math.Max(header.X.Scale, header.Y.Scale);

    public static bool IsBelievable(Bounds stated, long pointCount) =>
        stated.ToArray().All(double.IsFinite)
        && !stated.ToBox().IsEmpty
        && stated.ToBox().Area <= EmptiestBelievableBox * pointCount;

    /// <summary>The blocks that may hold points in <paramref name="region"/>, in order.</summary>
    public List<int> BlocksIn(Box region)
    {
        lock (gate)
        {
            return region.Contains(Box) || !region.Intersects(Box)
                ? [.. Enumerable.Range(0, region.Intersects(Box) ? Dataset.Blocks.Count : 0)]
                : [.. Enumerable.Range(0, Dataset.Blocks.Count).Where(block => BlockBoxes()[block].Intersects(region))];
        }
    }

    public Box BoxOf(int block)
    {
        lock (gate)
        {
            return BlockBoxes()[block];
        }
    }

    /// <summary>Notes where a decoded block's points are. False when some are not where they were said to be.</summary>
    public bool Confirm(int block, PointColumns points)
    {
        Box actual = BoundsOf(points)?.ToBox() ?? Box.Empty;
        lock (gate)
        {
            Box expected = BlockBoxes()[block];
            if (!expected.Contains(actual.Expand(Slack / 4)))
            {
                return false;
            }

            BlockBoxes()[block] = actual.Expand(Slack / 2).Intersect(expected);
            return true;
        }
    }

    /// <summary>Replaces what the header and the index say by the truth.</summary>
    public void Measure(ParallelLoop loop)
    {
        var measured = new Bounds?[Dataset.Blocks.Count];
        var occupancy = new Occupancy(Header);
        loop(measured.Length, block =>
        {
            using PointColumns points = Dataset.Read(block, PointFields.XYZ);
            measured[block] = BoundsOf(points);
            occupancy.Add(points);
        });
        Bounds whole = measured.OfType<Bounds>().DefaultIfEmpty().Aggregate((all, next) => all.Union(next));
        Adopt(
            whole,
            [.. measured.Select(box => box?.ToBox().Expand(Slack / 2) ?? Box.Empty)],
            occupancy.Divide(whole.ToBox().Expand(Slack)));
    }

    /// <summary>Takes a measurement, which another process may have made.</summary>
    public void Adopt(Bounds whole, Box[] blocks, DataPart[] parts)
    {
        lock (gate)
        {
            (bounds, blockBoxes, measuredParts, IsMeasured) = (whole, blocks, parts, true);
        }
    }

    private Bounds? BoundsOf(PointColumns points)
    {
        (ColumnRange x, ColumnRange y) = (ColumnRange.Of(points.X), ColumnRange.Of(points.Y));
        ColumnRange z = points.Has(PointFields.Z) ? ColumnRange.Of(points.Z) : default;
        return x.IsEmpty ? null : Lattice.Of(Header).BoundsOf(x, y, z);
    }

    /// <summary>An index that puts a block outside the file's box was made for another file.</summary>
    private Box[] BlockBoxes()
    {
        if (blockBoxes is null)
        {
            Box whole = Box;
            Box[]? indexed = Dataset.BlockBounds?.Select(hint => hint.ToBox().Expand(Slack).Intersect(whole)).ToArray();
            bool fits = indexed is not null && !indexed.Any(box => box.IsEmpty);
            blockBoxes = fits ? indexed! : [.. Dataset.Blocks.Select(_ => whole)];
        }

        return blockBoxes;
    }
}
