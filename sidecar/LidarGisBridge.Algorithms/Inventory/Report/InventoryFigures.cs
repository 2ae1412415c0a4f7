using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>The report's drawings of terrain, canopy and trees, and the frame that all its maps share.</summary>
internal sealed class InventoryFigures
{
    public const double PageWidth = 760;
    public const double HalfWidth = 400;
    public const string Red = "#d1495b";

    /// <summary>A higher map would not fit on the first page, under the totals.</summary>
    private const double TallestMap = 540;

    private const double DetailMetres = 100;

    private readonly Step step;
    private readonly InventoryResults results;
    private readonly ClientUnits units;
    private readonly NumberField treeHeight;
    private readonly NumberField groundElevation;
    private readonly Overview terrain;
    private readonly Overview canopy;

    /// <summary>The top of the scale of canopy heights, in metres.</summary>
    private readonly double canopyTop;

    private readonly TreeCensus census;
    private readonly Box detail;
    private readonly Box strip;

    public InventoryFigures(Step step, InventoryResults results, ClientUnits units)
    {
        (this.step, this.results, this.units) = (step, results, units);
        treeHeight = results.Trees.Schema.Number(TreeLayers.HeightField);
        groundElevation = results.Trees.Schema.Number(TreeLayers.GroundField);
        terrain = new Overview(results.Terrain, step.Area.Bounds, step.Area);
        canopy = new Overview(results.Canopy, step.Area.Bounds, step.Area);
        canopyTop = double.MaxNumber(Math.Ceiling(canopy.Quantile(0.995) * units.Height / 5) * 5, 5);
        census = new TreeCensus(Chart.RoundStep(canopyTop / 40), Frame.Center);
        NumberField diameter = results.Trees.Schema.Number(Crowns.DiameterField);
        foreach (Feature tree in results.Trees.InOrder(Box.Everything).Where(tree => step.Area.Contains(tree.Anchor)))
        {
            census.Add(tree.Anchor, treeHeight.Of(tree) * units.Height, diameter.Of(tree) * units.Length);
        }

        // The closer look goes where there are trees, as near to the middle of the map as that allows.
        (double x, double y) = census.NearestToMiddle ?? Frame.Center;
        (double half, double halfStrip) = (DetailMetres / units.Length / 2, 2.5 / units.Length);
        detail = new Box(x - 1.5 * half, y - 0.7 * half, x + 1.5 * half, y + 0.7 * half).Intersect(Frame);
        strip = detail with { MinY = y - halfStrip, MaxY = y + halfStrip };
    }

    public bool HasMaps => canopy.CellCount > 0 && terrain.CellCount > 0;

    public bool IsCutToArea => step.HasAreaOfInterest;

    /// <summary>What a map of everything shows.</summary>
    public Box Frame => canopy.Box;

    /// <summary>Whether two maps of everything fit side by side.</summary>
    private bool IsUpright => Frame.Width < 1.6 * Frame.Height;

    public static Chart NewMap(Box frame, double width) =>
        new(frame, Math.Min(width, TallestMap * frame.Width / frame.Height));

    public Chart NewMap(double width) => NewMap(Frame, width);

    /// <summary>Cuts a map to the area of interest, outlines that, and returns the drawing.</summary>
    public string Finish(Chart map)
    {
        foreach (Point2[][] rings in step.Area.Outlines.Select(outline => Shapes.RingsOf(outline).ToArray()))
        {
            map.Cover(rings);
            map.Lines(rings, "stroke='#1f5fbf' stroke-width='2'");
        }

        return map.ToMap(units.Length);
    }

    public Page ToPage() => new()
    {
        ["is_upright"] = IsUpright,
        ["terrain"] = TerrainMap(),
        ["canopy"] = CanopyMap(),
        ["crowns"] = CrownMap(),
        ["crown_diameter"] = ClientUnits.Number(census.MeanCrownDiameter, 1, "m"),
        ["tallest"] = ClientUnits.Number(census.Tallest, 1, "m"),
        ["section"] = CrossSection(),
        ["histogram"] = census.Histogram(PageWidth),
    };

    private Page TerrainMap()
    {
        double relief = 1.5 * units.Height / units.Length;
        Chart chart = NewMap(IsUpright ? HalfWidth : PageWidth);
        chart.Image(terrain.Paint(Ramp.Terrain, terrain.Least, terrain.Greatest, relief), terrain.Box);
        (double low, double high) = (terrain.Least * units.Height, terrain.Greatest * units.Height);
        return Page.Map(
            Finish(chart), "Elevation", Ramp.Terrain, ClientUnits.Number(low, 0), ClientUnits.Number(high, 0, "m"));
    }

    private Page CanopyMap()
    {
        Chart chart = NewMap(IsUpright ? HalfWidth : PageWidth);
        chart.Image(canopy.Paint(Ramp.Canopy, 0, canopyTop / units.Height), canopy.Box);
        chart.Rectangle(detail, $"fill='none' stroke='{Red}' stroke-width='1.5'");
        return Page.Map(Finish(chart), "Canopy height", Ramp.Canopy, "0", $"{canopyTop} m");
    }

    private string CrownMap()
    {
        Chart chart = NewMap(detail, PageWidth);
        var cells = new Overview(results.Canopy, detail.Expand(results.Canopy.Grid.CellSize), step.Area);
        chart.Image(cells.Paint(Ramp.Canopy, 0, canopyTop / units.Height), cells.Box);
        Feature[] crowns = [.. results.Crowns.InOrder(detail.Expand(10 / units.Length))
            .Where(crown => step.Area.Contains(crown.Anchor))];
        chart.Lines(
            crowns.SelectMany(crown => Shapes.RingsOf(Shapes.FromWkb(crown.Wkb))), "stroke='#fff' stroke-width='0.8'");
        chart.Dots(crowns.Select(crown => crown.Anchor), Red, 3.5);
        chart.Rectangle(strip, "fill='none' stroke='#222' stroke-dasharray='5 4'");
        return Finish(chart);
    }

    private string CrossSection()
    {
        Point2[] echoes = [.. Echoes()];
        Point2[] tops = [.. results.Trees.InOrder(strip)
            .Where(tree => step.Area.Contains(tree.Anchor))
            .Select(tree => InSection(tree.Anchor.X, treeHeight.Of(tree) + groundElevation.Of(tree)))];
        Grid grid = results.Terrain.Grid;
        using Raster row = results.Terrain.Read(
            grid.Touching(strip) with { Row = grid.RowOf(strip.Center.Y), Height = 1 });
        step.Area.Mask(row, grid);
        Point2[] ground = [.. row.Cells.ToArray()
            .Select((z, index) => InSection(grid.XOf(row.Window.Column + index + 0.5), z))
            .Where(place => !double.IsNaN(place.Y))];

        // A few echoes may be noise far above or below.
        Point2[] usual = [.. echoes.OrderBy(echo => echo.Y).Skip(echoes.Length / 1000).SkipLast(echoes.Length / 1000)];
        Box range = Box.Around([.. ground.Concat(tops).Concat(usual).DefaultIfEmpty()]).Expand(3);
        range = range with { MinX = 0, MaxX = strip.Width * units.Length };
        var chart = new Chart(range, PageWidth, Math.Clamp(PageWidth * range.Height / range.Width, 120, 420));
        chart.Dots(echoes, "#2e8b57", 1.6);
        chart.Lines([ground], "stroke='#8a5a2b' stroke-width='1.8'");
        chart.Dots(tops, Red, 6);
        return chart.ToSvg("Distance from west to east (m)", "Elevation (m)");
    }

    private List<Point2> Echoes()
    {
        const int MostBlocks = 64;
        const int MostPoints = 15_000;
        using PointSet near = step.Reader.Sample(
            results.Source.Clean, step.Survey.FilesIn(strip), strip, PointFields.XYZ, MostBlocks);
        using PointSet inStrip = near.Within(strip);
        using PointSet points = step.Area.Select(inStrip);
        return [.. Enumerable.Range(0, points.Count).Where(index => index % (points.Count / MostPoints + 1) == 0)
            .Select(index => InSection(points.ValueOf("X", index), points.ValueOf("Z", index)))];
    }

    private Point2 InSection(double x, double z) => new((x - strip.MinX) * units.Length, z * units.Height);
}
