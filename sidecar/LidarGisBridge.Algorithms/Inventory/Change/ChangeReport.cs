using LidarGisBridge.Algorithms.Inventory.Report;
using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Collectors;
using static LidarGisBridge.Algorithms.Inventory.Report.ClientUnits;

namespace LidarGisBridge.Algorithms.Inventory.Change;

/// <summary>A comparison as one page for a client. change.liquid has its words and layout.</summary>
internal sealed class ChangeReport(
    Step step, ChangeResults results, StoredRaster height, StoredRaster terrain, StoredFeatures losses)
{
    private const int MostStands = 500;

    /// <summary>A loss is outlined if it covers this share of the map, since smaller ones are not seen.</summary>
    private const double SmallestOutlined = 1e-4;

    private const double HeightRangeMetres = 6;
    private const double TerrainRangeMetres = 1;

    /// <summary>From red through white to blue, which colour-blind readers tell apart.</summary>
    private static readonly Ramp Diverging = new(0xB2182B, 0xEF8A62, 0xF7F7F7, 0x67A9CF, 0x2166AC);

    private readonly ClientUnits units = new(step);

    public void Write(Stream stream)
    {
        ChangeSums whole = results.Tally.Whole;
        new Page
        {
            ["title"] = "Change between two flights",
            ["earlier"] = FlightDates.Of(step, results.Flights.Earlier.Source.Clean),
            ["later"] = FlightDates.Of(step, results.Flights.Later.Source.Clean),
            ["totals"] = Page.Pairs(
                ((string[])["compared", "growth in height", "canopy lost", "trees survived", "trees lost", "new trees"])
                .Zip(CellsOf(whole, withUnits: true))),
            ["lowest_tree"] = units.HeightText(results.Flights.Scale.LowestHeight),
            ["damaged_parts"] = step.Failures.Count(),
            ["height"] = whole.Cells > 0 ? Map(height, "Change of canopy height", HeightRangeMetres) : null,
            ["terrain"] = whole.Cells > 0 ? Map(terrain, "Change of the ground", TerrainRangeMetres) : null,
            ["stands"] = results.Tally.Stands is { } stands ? RowsOf(stands) : null,
            ["stand_count"] = results.Tally.Stands?.All.Count,
            ["methods"] = Page.Pairs(Corrections()),
        }.Render("change.liquid", stream);
    }

    private string[] CellsOf(ChangeSums sums, bool withUnits) =>
    [
        Hectares(results.HectaresOf(sums.Cells), withUnits ? "ha" : null),
        units.HeightText(sums.Growth.Mean, withUnits ? "m" : null),
        Hectares(results.HectaresOf(sums.LostCells), withUnits ? "ha" : null),
        Number(sums.SurvivedTrees, 0), Number(sums.LostTrees, 0), Number(sums.NewTrees, 0),
    ];

    private Page[] RowsOf(StandLayer stands) => [.. stands.All.Take(MostStands).Select(stand => new Page
    {
        ["name"] = $"{stand.Values[stands.NameColumn]}",
        ["cells"] = CellsOf(results.Tally.Value[stand.Index], withUnits: false),
    })];

    private Page Map(StoredRaster raster, string caption, double metres)
    {
        var cells = new Overview(raster, step.Area.Bounds, step.Area);
        Chart map = InventoryFigures.NewMap(cells.Box, InventoryFigures.PageWidth);
        map.Image(cells.Paint(Diverging, -metres / units.Height, metres / units.Height), cells.Box);
        if (raster == height)
        {
            NumberField area = losses.Schema.Number("area");
            map.Lines(
                losses.InOrder(cells.Box).Where(loss => area.Of(loss) > SmallestOutlined * cells.Box.Area)
                    .SelectMany(loss => Shapes.RingsOf(Shapes.FromWkb(loss.Wkb))),
                "stroke='#222' stroke-width='0.8'");
        }

        return Page.Map(map.ToMap(units.Length), caption, Diverging, $"−{metres} m", $"+{metres} m");
    }

    private IEnumerable<(string, string)> Corrections()
    {
        Alignment found = results.Flights.Alignment;
        static string Towards(double metres, string positive, string negative) =>
            $"{Number(Math.Abs(metres), 2, "m")} {(metres < 0 ? negative : positive)}";
        yield return (
            "Vertical offset",
            $"The later ground lay {Towards(found.Offset * units.Height, "higher", "lower")}. That is removed.");
        yield return (
            "Horizontal shift",
            found.IsShiftKnown
                ? $"The later flight lay {Towards(found.Shift.X * units.Length, "east", "west")} and "
                    + $"{Towards(found.Shift.Y * units.Length, "north", "south")}. That is removed."
                : "None was measured, and none is removed.");
        yield return ("Pulse density", "In each place, the denser flight is thinned to the pulses of the sparser.");
        yield return ("Earlier ground", results.Flights.Earlier.Source.Description);
        yield return ("Later ground", results.Flights.Later.Source.Description);
        yield return ("Coordinate system", step.Crs.System?.ToString() ?? "Not stated");
        yield return ("Cells", units.LengthText(height.Grid.CellSize));
    }
}
