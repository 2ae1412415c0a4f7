using System.Runtime.CompilerServices;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Algorithms.Trees.Automatic;

/// <summary>Labels the cells of the canopy with the trees of <see cref="AutomaticTops"/>.</summary>
internal sealed class CrownCells : RasterStage
{
    /// <summary>
    /// This many cells cover a cell's tree, the other cells of that tree, and the trees that compete for those.
    /// </summary>
    private const int Buffer = 3 * CrownClaims.Reach;

    private static readonly float[] Smoothing = SheetFilters.Gaussian(0.7, 2);

    private readonly RasterStage highest;
    private readonly FeatureStage tops;
    private readonly double lowestHeight;
    private readonly double heightUnit;

    /// <param name="highest">The highest point in cells of <see cref="ReturnGrid.CellMetres"/>.</param>
    /// <param name="heightUnit">The metres in one unit of height.</param>
    public CrownCells(RasterStage highest, FeatureStage tops, double lowestHeight, double heightUnit)
        : base(highest.Layout, "treeID")
    {
        (this.highest, this.tops, this.lowestHeight, this.heightUnit) = (highest, tops, lowestHeight, heightUnit);
        Reads(highest, (Buffer + SurfaceReach) * Grid.CellSize);
        Reads(tops, Buffer * Grid.CellSize);
    }

    /// <summary>Whether a tree also has the cells around its crown, where its lower branches are.</summary>
    public bool IncludesFringe { get; init; }

    public override CellType Type => CellType.Int32;

    public override bool ExceedsExtent => true;

    public override Needs Needs => base.Needs with { FinestCell = Grid.CellSize / 2 };

    private static int SurfaceReach => CanopySurface.Reach + Smoothing.Length - 1;

    public override Raster Compute(Chunk chunk, CellWindow window)
    {
        var labels = new Raster(window);
        List<Feature> near = window.IsEmpty ? [] : chunk.Read(tops, Grid.BoxOf(window.Expand(Buffer)));
        if (near.Count == 0)
        {
            return labels;
        }

        CellWindow padded = window.Expand(Buffer + SurfaceReach);
        using var sheets = new Sheets(padded);
        using var claims = new CrownClaims(
            SurfaceOf(chunk.Read(highest, padded), sheets), sheets.Window, (float)(lowestHeight * heightUnit));
        claims.Settle(SeedsOf(near), window);
        NumberField id = tops.Schema.Number(TreeTops.IdField);
        claims.Label(labels, [.. near.Select(id.Of)], IncludesFringe);
        return labels;
    }

    private CrownSeed[] SeedsOf(List<Feature> features)
    {
        FeatureSchema schema = tops.Schema;
        (NumberField x, NumberField y) =
            (schema.Number(AutomaticTops.CentreXField), schema.Number(AutomaticTops.CentreYField));
        (NumberField height, NumberField radius) =
            (schema.Number(TreeTops.HeightField), schema.Number(AutomaticTops.RadiusField));
        return [.. features.Select(top => new CrownSeed(
            new Cell(Grid.ColumnOf(top.Anchor.X), Grid.RowOf(top.Anchor.Y)),
            new Cell(Grid.ColumnOf(x.Of(top)), Grid.RowOf(y.Of(top))),
            (float)(height.Of(top) * heightUnit),
            (float)(radius.Of(top) / Grid.CellSize)))];
    }

    /// <summary>Returns smoothed heights in metres, and -1 beyond the survey.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sheet SurfaceOf(Raster raster, Sheets sheets)
    {
        Sheet metres = sheets.New(-1);
        for (int row = 0; row < raster.Height; row++)
        {
            ReadOnlySpan<double> from = raster.RowOf(raster.Window, raster.Window.Row + row);
            Span<float> to = metres.Row(row);
            for (int column = 0; column < from.Length; column++)
            {
                float height = (float)(from[column] * heightUnit);
                to[column] = float.IsFinite(height) ? float.MaxNative(height, 0) : -1;
            }
        }

        using var scratch = new Sheets(sheets.Window);
        return sheets.Keep(new CanopySurface(scratch, metres).Smooth(Smoothing).Copy());
    }
}
