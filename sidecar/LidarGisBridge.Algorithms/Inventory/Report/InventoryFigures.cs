using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>What an inventory has stored by the time its report is written.</summary>
internal sealed record InventoryResults(
    InventoryGround Source,
    StoredRaster Terrain,
    StoredRaster Canopy,
    StoredFeatures Trees,
    StoredFeatures Crowns,
    double LowestHeight);

/// <summary>The numbers and drawings of the report.</summary>
internal sealed class InventoryFigures
{
    private const double PageWidth = 760;
    private const double DetailMetres = 100;

    private readonly Step step;
    private readonly InventoryResults results;
    private readonly double metre;
    private readonly double classWidth;
    private readonly SortedDictionary<long, long> treesByClass = [];
    private readonly Box detail;
    private readonly Box strip;
    private readonly NumberField treeHeight;
    private readonly NumberField groundElevation;
    private readonly NumberField crownDiameter;

    public InventoryFigures(Step step, InventoryResults results)
    {
        (this.step, this.results, metre) = (step, results, 1 / step.UnitLength(Unit.Length));
        treeHeight = results.Trees.Schema.Number(TreeLayers.HeightField);
        groundElevation = results.Trees.Schema.Number(TreeLayers.GroundField);
        crownDiameter = results.Trees.Schema.Number(Crowns.DiameterField);
        Terrain = new Overview(results.Terrain, step.Area.Bounds, step.Area);
        Canopy = new Overview(results.Canopy, step.Area.Bounds, step.Area, results.LowestHeight);
        CanopyTop = Math.Max(Math.Ceiling(Canopy.Quantile(0.995) / 5) * 5, 5);
        classWidth = Chart.RoundStep(CanopyTop / 40);

        // The closer look goes where there are trees, as near to the middle of the map as that allows.
        Point2? middle = null;
        IEnumerable<Feature> trees = results.Trees.InOrder(Box.Everything);
        foreach (Feature tree in trees.Where(tree => step.Area.Contains(tree.Anchor)))
        {
            Count(tree);
            middle = middle?.SquaredDistanceTo(Canopy.Box.Center) < tree.Anchor.SquaredDistanceTo(Canopy.Box.Center)
                ? middle
                : tree.Anchor;
        }

        Point2 center = middle ?? Canopy.Box.Center;
        double half = DetailMetres * metre / 2;
        detail = new Box(center.X - 1.5 * half, center.Y - 0.8 * half, center.X + 1.5 * half, center.Y + 0.8 * half)
            .Intersect(Canopy.Box);
        strip = detail with { MinY = center.Y - 2.5 * metre, MaxY = center.Y + 2.5 * metre };
    }

    public Overview Terrain { get; }

    public Overview Canopy { get; }

    /// <summary>The top of the scale of canopy heights.</summary>
    public double CanopyTop { get; }

    public long TreeCount { get; private set; }

    public double TallestTree { get; private set; } = double.NaN;

    public double MeanHeight => HeightSum / TreeCount;

    public double MeanCrownDiameter => DiameterSum / CrownCount;

    public double Hectares => Canopy.CellCount * Math.Pow(results.Canopy.Grid.CellSize / metre / 100, 2);

    public string LengthUnit => metre == 1 ? "m" : "ft";

    public string HeightUnit => step.UnitLength(Unit.Height) == 1 ? "m" : "ft";

    /// <summary>Whether the two maps of the whole area fit side by side.</summary>
    public bool IsUpright => Canopy.Box.Width < 1.3 * Canopy.Box.Height;

    private double HeightSum { get; set; }

    private double DiameterSum { get; set; }

    private long CrownCount { get; set; }

    public string TerrainMap()
    {
        double relief = 1.5 * metre * step.UnitLength(Unit.Height);
        return Map(Terrain, Terrain.Paint(Ramp.Terrain, Terrain.Least, Terrain.Greatest, relief), null);
    }

    public string CanopyMap() => Map(Canopy, Canopy.Paint(Ramp.Canopy, 0, CanopyTop), detail);

    public string CrownMap()
    {
        var chart = new Chart(detail, Math.Min(PageWidth, 500 * detail.Width / detail.Height));
        var cells = new Overview(results.Canopy, detail.Expand(results.Canopy.Grid.CellSize), step.Area);
        chart.Image(cells.Paint(Ramp.Canopy, 0, CanopyTop), cells.Box);
        Feature[] crowns =
            [.. results.Crowns.InOrder(detail.Expand(10 * metre)).Where(crown => step.Area.Contains(crown.Anchor))];
        chart.Lines(
            crowns.SelectMany(crown => Shapes.RingsOf(Shapes.FromWkb(crown.Wkb))), "stroke='#fff' stroke-width='0.8'");
        chart.Dots(crowns.Select(crown => crown.Anchor), "#d1495b", 3.5);
        chart.Rectangle(strip, "fill='none' stroke='#222' stroke-dasharray='5 4'");
        return chart.ToSvg($"Easting ({LengthUnit})", $"Northing ({LengthUnit})");
    }

    public string HeightHistogram()
    {
        (long first, long last) = (treesByClass.Keys.DefaultIfEmpty().Min(), treesByClass.Keys.DefaultIfEmpty().Max());
        var chart = new Chart(
            new Box(first * classWidth, 0, (last + 1) * classWidth, 1.05 * treesByClass.Values.DefaultIfEmpty(1).Max()),
            PageWidth,
            190);
        foreach ((long number, long count) in treesByClass)
        {
            chart.Rectangle(
                new Box(number * classWidth, 0, (number + 1) * classWidth, count), "fill='#2e8b57' stroke='#fff'");
        }

        return chart.ToSvg($"Tree height ({HeightUnit})", "Trees");
    }

    public string CrossSection()
    {
        const int MostBlocks = 64;
        const int MostPoints = 15_000;
        using PointSet near = step.Reader.Sample(
            results.Source.Clean, step.Survey.FilesIn(strip), strip, PointFields.XYZ, MostBlocks);
        using PointSet points = near.Within(strip);
        Point2[] echoes =
            [.. Enumerable.Range(0, points.Count).Where(index => index % (points.Count / MostPoints + 1) == 0)
            .Select(index => new Point2(points.ValueOf("X", index), points.ValueOf("Z", index)))];
        Point2[] tops = [.. results.Trees.InOrder(strip)
            .Select(tree => new Point2(tree.Anchor.X, treeHeight.Of(tree) + groundElevation.Of(tree)))];

        Grid grid = results.Terrain.Grid;
        using Raster row = results.Terrain.Read(
            grid.Touching(strip) with { Row = grid.RowOf(strip.Center.Y), Height = 1 });
        Point2[] ground =
            [.. row.Cells.ToArray().Select((z, index) => new Point2(grid.XOf(row.Window.Column + index + 0.5), z))
                .Where(place => !double.IsNaN(place.Y))];

        // A few echoes may be noise far above or below.
        Point2[] usual = [.. echoes.OrderBy(echo => echo.Y).Skip(echoes.Length / 1000).SkipLast(echoes.Length / 1000)];
        Box range = Box.Around([.. ground.Concat(tops).Concat(usual).DefaultIfEmpty()]).Expand(3 * metre);
        range = range with { MinX = strip.MinX, MaxX = strip.MaxX };
        var chart = new Chart(range, PageWidth, Math.Clamp(PageWidth * range.Height / range.Width, 120, 420));
        chart.Dots(echoes, "#2e8b57", 1.6);
        chart.Lines([ground], "stroke='#8a5a2b' stroke-width='1.8'");
        chart.Dots(tops, "#d1495b", 6);
        return chart.ToSvg($"Easting ({LengthUnit})", $"Elevation ({HeightUnit})");
    }

    private void Count(Feature tree)
    {
        double height = treeHeight.Of(tree);
        long number = (long)Math.Floor(height / classWidth);
        treesByClass[number] = treesByClass.GetValueOrDefault(number) + 1;
        (TreeCount, HeightSum, TallestTree) =
            (TreeCount + 1, HeightSum + height, double.MaxNumber(TallestTree, height));
        if (crownDiameter.ValueIn(tree) is double diameter)
        {
            (CrownCount, DiameterSum) = (CrownCount + 1, DiameterSum + diameter);
        }
    }

    private string Map(Overview overview, Bitmap pixels, Box? frame)
    {
        Box box = overview.Box;
        var chart = new Chart(box, Math.Min(IsUpright ? 330 : PageWidth, 620 * box.Width / box.Height));
        chart.Image(pixels, box);
        if (frame is { } place)
        {
            chart.Rectangle(place, "fill='none' stroke='#d1495b' stroke-width='1.5'");
        }

        return chart.ToSvg($"Easting ({LengthUnit})", $"Northing ({LengthUnit})");
    }
}
