using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>
/// Finds trees without a window: each peak of the <see cref="CentreMap"/> is a tree, and its top is the highest point
/// near that centre. The features also tell where the centre is, and how wide the crown is expected to be.
/// </summary>
internal sealed class AutomaticTops : TreeTops
{
    public const string Description =
        "Automatic: the centres of crowns, which a trained model finds in the canopy and the returns beneath it";

    /// <summary>A top is at most this many rows and columns from its centre.</summary>
    public const int FurthestApex = 4;

    public static readonly Field CentreXField = new("centre_x", FieldType.Real);
    public static readonly Field CentreYField = new("centre_y", FieldType.Real);
    public static readonly Field RadiusField = new("radius", FieldType.Real);

    /// <summary>A lower peak of the map is a tree only if nothing around it is as tall.</summary>
    private const float UsualLeastScore = 0.14f;

    /// <summary>The top is sought within this share of the crown's radius.</summary>
    private const float ApexShare = 0.5f;

    /// <summary>In cells: how far around a doubtful tree nothing may be as tall.</summary>
    private const int Clearance = 8;

    private readonly Grid grid;
    private readonly double heightUnit;
    private readonly float leastScore;

    /// <param name="sensitivity">A factor of 2 halves the score that a tree needs.</param>
    public AutomaticTops(PointStage points, TopRequest request, double sensitivity)
        : base(points, request, CentreXField, CentreYField, RadiusField)
    {
        grid = new Grid(ReturnGrid.CellMetres / points.Crs.UnitLength);
        heightUnit = points.Crs.VerticalUnitLength;
        leastScore = (float)(UsualLeastScore / sensitivity);
        Reads(points, Reach, Columns);
    }

    public override Needs Needs => base.Needs with { FinestCell = grid.CellSize / 2 };

    private double Reach => (FurthestApex + CentreMap.Reach + 1) * grid.CellSize;

    protected override List<Feature> Find(Chunk chunk, Box region)
    {
        PointSet points = chunk.Read(Points, region.Expand(Reach));
        CellWindow held = grid.Touching(points.Bounds);
        CellWindow cells = grid.Touching(region).Expand(FurthestApex).Intersect(held);
        if (cells.IsEmpty)
        {
            return [];
        }

        using var returns = new ReturnGrid(grid, cells.Expand(CentreMap.Reach).Intersect(held));
        returns.Add(points, Points.HeightAttribute, heightUnit);
        float lowestMetres = (float)Math.Max(0, LowestHeight * heightUnit);
        using var map = new CentreMap(returns, cells, lowestMetres, chunk.Cancellation);

        // Of several centres that share a top, the best has it.
        var taken = new HashSet<int>();
        var tops = new List<Feature>();
        foreach (CrownCentre centre in map.Find(leastScore).OrderBy(one => -one.Score))
        {
            if (ApexOf(centre, returns) is { } cell && IsTree(centre, cell, returns)
                && returns.At(cell.Column, cell.Row).HighestPoint is var apex && taken.Add(apex)
                && points.ValueOf(Points.HeightAttribute, apex) >= LowestHeight)
            {
                Point2 middle = grid.CenterOf(centre.Cell);
                tops.Add(Describe(points, apex, middle.X, middle.Y, centre.Radius * grid.CellSize));
            }
        }

        return tops;
    }

    /// <summary>
    /// Returns the highest cell in the middle of a crown. Beyond the cells at the centre's sides a summit goes
    /// first, since any other cell there may lie on the flank of a taller tree.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Cell? ApexOf(CrownCentre centre, ReturnGrid returns)
    {
        float radius = Math.Max(2, ApexShare * centre.Radius);
        int reach = Math.Min(FurthestApex, (int)radius);
        (Cell? apex, float greatest, Cell? nearby) = (null, Returns.None.Highest, null);
        for (int south = -reach; south <= reach; south++)
        {
            for (int east = -reach; east <= reach; east++)
            {
                var cell = new Cell(centre.Cell.Column + east, centre.Cell.Row + south);
                (float height, int square) = (returns.At(cell.Column, cell.Row).Highest, east * east + south * south);
                nearby ??= height >= 0 && square == 2 ? cell : null;
                if (height > greatest && (square <= 1 || (square <= radius * radius && IsSummit(cell, returns))))
                {
                    (apex, greatest) = (cell, height);
                }
            }
        }

        return apex ?? nearby;
    }

    private static bool IsSummit(Cell cell, ReturnGrid returns) =>
        returns.HighestAround(cell, 1) <= returns.At(cell.Column, cell.Row).Highest;

    /// <summary>The lower the score, the more a top must stand out.</summary>
    private bool IsTree(CrownCentre centre, Cell apex, ReturnGrid returns) => centre.Score >= leastScore
        ? centre.Score >= 1.75 * leastScore || IsSummit(apex, returns)
        : returns.HighestAround(apex, Clearance) < returns.At(apex.Column, apex.Row).Highest;
}
