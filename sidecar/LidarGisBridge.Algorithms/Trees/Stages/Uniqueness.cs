using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Metrics;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>
/// Tree ids that follow from a tree's highest point, and so are the same in any run that holds the tree.
/// </summary>
internal sealed class Uniqueness : Stage
{
    public static readonly ChoiceParameter Parameter = new(
        "uniqueness", "Kind of tree id", "incremental", "gpstime", "bitmerge")
    {
        Help = "incremental numbers the trees over the whole survey. gpstime takes the GPS time of a tree's highest "
            + "point, and bitmerge joins its stored X and Y into one number; the latter can repeat where it exceeds "
            + "2^53.",
        IsAdvanced = true,
    };

    private readonly GroupedPoints trees;
    private readonly Lattice lattice;
    private readonly bool usesTime;
    private double[] numbers = [];
    private double[] ids = [];

    private Uniqueness(Step step, PointStage labelled, string attribute)
    {
        (lattice, usesTime) = (labelled.Lattice, UsesTime(step));
        string[] attributes = ["X", "Y", "Z", usesTime ? "gpstime" : "X"];
        Awaits(trees = new GroupedPoints(labelled, new ByTree(attribute), attributes, ByTree.WidestCrown));
    }

    public static bool IsAsked(Step step) => step.Get(Parameter) != "incremental";

    public static bool UsesTime(Step step) => step.Get(Parameter) == "gpstime"
        && (step.Points.AttributeNames.Contains("gpstime")
            ? true
            : throw Parameter.Error("uniqueness gpstime needs points with GPS times; choose another."));

    /// <summary>Null when the numbers are to stay.</summary>
    public static Uniqueness? Of(Step step, PointStage labelled, string attribute) =>
        IsAsked(step) ? new Uniqueness(step, step.Store(labelled), attribute) : null;

    public static double Merge(Lattice lattice, Point2 place) =>
        (ulong)(uint)(int)Math.Round(lattice.X.ToSteps(place.X)) << 32 | (uint)(int)Math.Round(
            lattice.Y.ToSteps(place.Y));

    public static double Checked(double time) => time != 0
        ? time
        : throw new JobException(
            "The GPS times are unpopulated, so they cannot tell trees apart; choose another uniqueness.");

    public override void Prepare(IStageContext context)
    {
        (SortKey Key, double Id)[] all = [.. trees.Describe((_, tree) => IdOf(tree))];
        (numbers, ids) = ([.. all.Select(tree => ByTree.IdOf(tree.Key))], [.. all.Select(tree => tree.Id)]);
    }

    /// <summary>NaN for a tree without points.</summary>
    public double IdOf(double number) =>
        Array.BinarySearch(numbers, number) is >= 0 and var place ? ids[place] : double.NaN;

    public PointStage Apply(Step step, PointStage labelled, string attribute) =>
        new RenamedPoints(step.Store(labelled), attribute, this);

    public RasterStage Apply(RasterStage labels) => new RenamedCells(labels, this);

    private double IdOf(IGroup tree)
    {
        (double x, double y, _, double rank) = tree.Rows(4)
            .Select(row => (X: row[0], Y: row[1], Z: row[2], Rank: row[3]))
            .MinBy(point => (-point.Z, point.Rank));
        return usesTime ? Checked(rank) : Merge(lattice, new Point2(x, y));
    }

    private void Rename(Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = IdOf(value);
        }
    }

    private sealed class RenamedPoints : PointwiseStage
    {
        private readonly string attribute;
        private readonly Uniqueness ids;

        public RenamedPoints(PointStage labelled, string attribute, Uniqueness ids)
            : base(labelled, new ColumnSet(PointFields.None, attribute))
        {
            (this.attribute, this.ids) = (attribute, ids);
            Adds(ExtraAttribute.Real(attribute, "Tree ID"));
            Reads(ids);
        }

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet renamed = points.View();
            points.Attribute(attribute).CopyTo(renamed.AddAttribute(attribute));
            ids.Rename(renamed.Attribute(attribute));
            return renamed;
        }
    }

    private sealed class RenamedCells : FocalRaster
    {
        private readonly Uniqueness ids;

        public RenamedCells(RasterStage labels, Uniqueness ids)
            : base(labels, radius: 0) => Reads(this.ids = ids);

        public override CellType Type => CellType.Float64;

        protected override void Filter(Raster padded, Raster result)
        {
            padded.Cells.CopyTo(result.Cells);
            ids.Rename(result.Cells);
        }
    }
}
