using LidarGisBridge.Algorithms.Pictures;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Geometry.Planar;
using static LidarGisBridge.Algorithms.Inventory.Report.ClientUnits;

namespace LidarGisBridge.Algorithms.Inventory.Report;

/// <summary>The map and the tables of the stands in the report.</summary>
internal sealed class StandSection(
    StandTally tally, ResponseSection[] responses, InventoryFigures figures, ClientUnits units)
{
    /// <summary>Nobody reads more on paper, and the stand table has them all.</summary>
    private const int MostRows = 1000;

    /// <summary>A table with the columns of more responses would be wider than a page.</summary>
    private const int ResponsesInTable = 2;

    private readonly StandLayer stands = tally.Layers.Stands!;

    /// <summary>With an area, the stands outside it are no part of the report.</summary>
    private Stand[] Listed => field ??= [.. stands.All.Where(stand => !figures.IsCutToArea || IsSurveyed(stand))];

    public Page ToPage() => new()
    {
        ["map"] = figures.HasMaps && stands.All.Any(IsSurveyed) ? Map() : null,
        ["tables"] = (Page[])
        [
            Table(responses.Index().Take(ResponsesInTable), hasTrees: true),
            .. responses.Index().Skip(ResponsesInTable).Chunk(2 * ResponsesInTable).Select(more => Table(more, false)),
        ],
        ["count"] = Number(Listed.Length, 0),
        ["shown"] = Listed.Length > MostRows ? Number(MostRows, 0) : null,
        ["has_errors"] = responses.Length > 0,
        ["knows_stand_effect"] = tally.Value.KnowsStandEffect.All(knows => knows),
    };

    private bool IsSurveyed(Stand stand) => tally.Value.ByStand[stand.Index].SurveyedHectares > 0;

    private string NameOf(Stand stand) => $"{stand.Values[stands.NameColumn] ?? $"row {stand.Index + 1}"}";

    private Page Table(IEnumerable<(int Index, ResponseSection Item)> shown, bool hasTrees)
    {
        Column[] ofTrees =
        [
            new("Surveyed", "ha", each => Hectares(each.SurveyedHectares, unit: null)),
            new("Trees", "per ha", each => Number(each.TreesPerHectare, 0)),
            new("Mean height", "m", each => units.HeightText(each.MeanHeight, unit: null)),
            new("Top height", "m", each => units.HeightText(each.TopHeight, unit: null)),
            new("Cover", "%", each => Number(100 * each.Cover, 0)),
        ];
        Column[] columns = [.. hasTrees ? ofTrees : [], .. shown.SelectMany(each => ColumnsOf(each.Item, each.Index))];
        Page Row(string name, double hectares, StandFigures values) => new()
        {
            ["name"] = name,
            ["cells"] = (string[])[Hectares(hectares, unit: null), .. columns.Select(column => column.TextOf(values))],
        };
        double HectaresOf(Stand stand) => StandRows.HectaresOf(stand, units.Length);
        return new Page
        {
            ["columns"] = Page.Pairs(columns.Select(column => (column.Name, column.Unit)).Prepend(("Area", "ha"))),
            ["rows"] = Listed.Take(MostRows)
                .Select(stand => Row(NameOf(stand), HectaresOf(stand), tally.Value.ByStand[stand.Index])).ToArray(),
            ["sum"] = Row("All", Listed.Sum(HectaresOf), tally.Value.AllStands),
        };
    }

    private static IEnumerable<Column> ColumnsOf(ResponseSection response, int index)
    {
        string WithMargin(Estimate estimate) =>
            response.MeanOf(estimate) + (double.IsNaN(estimate.Mean) ? "" : $" ± {response.MarginOf(estimate)}");
        yield return new(response.Name, response.Model.Unit ?? "", each => WithMargin(each.Estimates[index]));
        if (response.TotalUnit is { } unit)
        {
            yield return new("In all", unit, each => response.TotalOf(each.Estimates[index]));
        }
    }

    private Page Map()
    {
        double ValueOf(Stand stand) => tally.Value.ByStand[stand.Index] is var values && responses.Length > 0
            ? values.Estimates[0].Mean
            : values.TopHeight * units.Height;
        Stand[] shown = [.. stands.All.Where(IsSurveyed)];
        double[] known = [.. shown.Select(ValueOf).Where(double.IsFinite).DefaultIfEmpty()];
        (double low, double high) = Chart.RoundRange(Math.Min(known.Min(), 0), known.Max());
        Box frame = Box.Around(shown.Select(stand => stand.Bounds)).Intersect(figures.Frame);
        Chart chart = InventoryFigures.NewMap(frame.IsEmpty ? figures.Frame : frame, InventoryFigures.PageWidth);
        foreach (Stand stand in shown)
        {
            double share = (ValueOf(stand) - low) / (high - low);
            chart.Polygon(stand.Rings, $"fill='{Ramp.Timber.HtmlAt(share)}' stroke='#333' stroke-width='0.7'");
        }

        foreach (Stand stand in shown)
        {
            chart.Label(stand.InnerPoint, NameOf(stand), Math.Sqrt(stand.Outline.Area));
        }

        (string name, string? unit) =
            responses is [var first, ..] ? (first.Name, first.Model.Unit) : ("Top height", "m");
        return Page.Map(figures.Finish(chart), name, Ramp.Timber, $"{low:0.###}", $"{high:0.###} {unit}");
    }

    private sealed record Column(string Name, string Unit, Func<StandFigures, string> TextOf);
}
