using System.Buffers;
using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>
/// Normalised points in which those of buildings, wires, towers and bridges have a height of 0. They then count as open
/// ground, where dropping them would leave holes in the maps and raise the cover.
/// </summary>
internal sealed class WithoutStructures : PointwiseStage
{
    public static readonly ChoiceParameter Parameter = new(
        "structures", "Buildings and wires", "auto", "existing", "keep")
    {
        Help = "Buildings, wires, towers and bridges count as open ground. existing knows them by the classes 6, 13 "
            + "to 17 and 19. auto also finds those that the files do not classify, with the fences and aerials beside "
            + "them. keep counts them as trees.",
    };

    private const string Elevation = HeightsAboveGround.ElevationAttribute;
    private const string PointCount = "points";
    private const string CellCount = "square metres";

    private static readonly SearchValues<byte> Classes = SearchValues.Create(
        PointClasses.Building, PointClasses.WireGuard, PointClasses.Wire, PointClasses.Tower,
        PointClasses.WireConnector, PointClasses.BridgeDeck, PointClasses.OtherStructure);

    private readonly bool levels;

    private WithoutStructures(Step step, PointStage heights)
        : base(
            step.Get(Parameter) == "auto" ? new FoundStructures(heights) : heights,
            new ColumnSet(PointFields.XYZ | PointFields.Classification, Elevation))
    {
        levels = step.Get(Parameter) != "keep";
        Sets(new ColumnSet(PointFields.Z, Elevation));
    }

    /// <summary>How much was left out, in words. It is known once the points have been read.</summary>
    public string Description { get; private set; } = "";

    /// <summary>Normalises points on a terrain.</summary>
    public static WithoutStructures Above(Step step, PointStage points, Surface terrain) =>
        new(step, new HeightsAboveGround(points, new Ground(terrain), Elevation));

    public static bool IsStructure(byte pointClass) => pointClass is PointClasses.Building
        or (>= PointClasses.WireGuard and <= PointClasses.BridgeDeck) or PointClasses.OtherStructure;

    /// <summary>Returns the points with their true heights and a treeID, which those of structures lack.</summary>
    public PointStage Labelled(Step step, Segmentation trees)
    {
        ExtraAttribute attribute = trees.Ids.AttributeNamed("treeID");
        PointStage labelled = trees.Label(step.Store(Source!), attribute);
        return levels ? new ClearedOnStructures(labelled, attribute) : labelled;
    }

    public override void Conclude(Counters counters)
    {
        Description = !levels ? "Counted as trees"
            : counters[PointCount] == 0 ? "None"
            : $"{counters[PointCount]:N0} points on {counters[CellCount] / 1e4:#,0.00##} ha count as open ground";
        if (counters[PointCount] > 0)
        {
            counters.Note($"Buildings, wires, towers and bridges: {Description}.");
        }
    }

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        PointSet levelled = points.View();
        ReadOnlySpan<byte> classes = points.Columns.Classification;
        if (!levels || !classes.ContainsAny(Classes))
        {
            return levelled;
        }

        levelled.Columns.Detach(PointFields.Z);
        Span<double> elevations = levelled.AddAttribute(Elevation);
        points.Attribute(Elevation).CopyTo(elevations);
        var grid = new Grid(1 / Crs.UnitLength);
        (HashSet<Cell> cells, int count) = ([], 0);
        for (int index = 0; index < classes.Length; index++)
        {
            if (IsStructure(classes[index]))
            {
                elevations[index] -= points.Columns.Z[index] * Lattice.Z.Scale;
                levelled.Columns.Z[index] = 0;
                Point2 position = points.PositionOf(index);
                count += chunk.OwnsInArea(position) ? 1 : 0;
                cells.Add(new Cell(grid.ColumnOf(position.X), grid.RowOf(position.Y)));
            }
        }

        chunk.Count(this, PointCount, count);
        chunk.Count(this, CellCount, cells.Count(cell => chunk.OwnsInArea(grid.CenterOf(cell))));
        return levelled;
    }

    private sealed class ClearedOnStructures : PointwiseStage
    {
        private readonly string name;

        public ClearedOnStructures(PointStage points, ExtraAttribute attribute)
            : base(points, new ColumnSet(PointFields.Classification, attribute.Name))
        {
            name = attribute.Name;
            Adds(attribute);
        }

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet cleared = points.View();
            ReadOnlySpan<byte> classes = points.Columns.Classification;
            ReadOnlySpan<double> given = points.Attribute(name);
            Span<double> values = cleared.AddAttribute(name);
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = IsStructure(classes[index]) ? double.NaN : given[index];
            }

            return cleared;
        }
    }
}
