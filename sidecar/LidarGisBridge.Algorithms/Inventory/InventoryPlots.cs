using LidarGisBridge.Algorithms.Stands.Models;
using LidarGisBridge.Engine.Groups;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>The field plots of an inventory, checked as far as that can be done before a point is read.</summary>
internal sealed class InventoryPlots
{
    private static readonly InputParameter Layer = new("plots", "Field plots", ParameterKind.AnyLayer)
    {
        Help = "Plot centres or polygons with what was measured in them. A CSV or workbook needs the columns X and Y.",
    };

    private static readonly NumberParameter Radius = new("radius", "Plot radius", NumberRange.Positive)
    {
        Help = "Required with centres. 11.28 m gives plots of 400 square metres.",
        Unit = Unit.Length,
    };

    private static readonly TextParameter Names = new("responses", "Measurements to map, such as volume,basal_area")
    {
        Help = "Fields of the plots, per hectare and separated by commas. Each gets a model as from fit_model, a map, "
            + "columns in the stand table, and a part of the report.",
    };

    private static readonly TextParameter Units = new("units", "Units of the measurements")
    {
        Help = "One for each response, separated by commas, such as m³/ha,m²/ha. By default volume is taken to be in "
            + "m³/ha, basal area in m²/ha and biomass in t/ha. A response whose unit is not per hectare has no total.",
        IsAdvanced = true,
    };

    private InventoryPlots(Step step)
    {
        (double? radius, double metres) = (step.Arguments.Find(Radius), step.UnitLength(Unit.Length));
        Table = new FieldTable(step.Layer(Layer));
        Responses = ResponsesOf(step, Table);
        if (radius is null && Table.Rows.Any(row => row.Shape is { IsEmpty: false, Dimension: 0 }))
        {
            throw Radius.Error($"{Table.Source} holds plot centres, which need a radius; add it to the call.");
        }

        Regions = step.Regions(Layer, radius);
        Regions.RequireAny();
        RadiusMetres = radius * metres;
        Area = Table.PlotArea(RadiusMetres, metres)!.Value;
        int inside = Regions.Boxes.Values.Count(box => step.Survey.FilesIn(box).Count > 0);
        if (inside < UsableRows.FewestForChoice)
        {
            throw new JobException(
                $"Only {inside} plots of {Table.Source} lie inside the survey, too few for a model, which needs "
                + $"{UsableRows.FewestForChoice}; check their coordinates, or add the tiles that hold the others.");
        }
    }

    public static Parameter[] Parameters => [Layer, Radius, Names, Units];

    public FieldTable Table { get; }

    public Regions Regions { get; }

    public (int Column, string? Unit)[] Responses { get; }

    public double? RadiusMetres { get; }

    /// <summary>The mean, in square metres.</summary>
    public double Area { get; }

    /// <summary>Returns null for an inventory without plots.</summary>
    public static InventoryPlots? Of(Step step) => (step.Has(Layer), step.Has(Names)) switch
    {
        (false, false) => null,
        (true, false) => throw Names.Error("plots needs responses; name the fields to map, such as volume."),
        (false, true) => throw Layer.Error("responses are fields of plots; give the layer of field plots too."),
        _ when step.HasIndependentFiles =>
            throw Layer.Error("Plots need the files to be one survey; leave out independent_files."),
        _ => new InventoryPlots(step),
    };

    private static (int, string?)[] ResponsesOf(Step step, FieldTable table)
    {
        int[] columns = table.ColumnsOf(Names, step.Get(Names));
        string[]? units = step.Arguments.Find(Units)?.Split(',', StringSplitOptions.TrimEntries);
        if (columns.Length == 0)
        {
            throw Names.Refuse(step.Get(Names), "fields of the plots, separated by commas");
        }

        if (units is not null && units.Length != columns.Length)
        {
            throw Units.Refuse(step.Get(Units), $"one unit for each of the {columns.Length} responses");
        }

        Array.ForEach(columns, column => UsableRows.MeasurementsOf(table, column, UsableRows.FewestForChoice));
        return [.. columns.Select((column, index) =>
            (column, units?[index] is [_, ..] unit ? unit : GuessUnit(step, table.Fields[column].Name)))];
    }

    private static string? GuessUnit(Step step, string response)
    {
        string? unit = ResponseUnits.Guess(response);
        step.Runtime.Note(
            $"{response} is taken to be {(unit is null ? "per hectare" : $"in {unit}")}; units sets that.");
        return unit;
    }
}
