using LidarGisBridge.Algorithms.Stands;
using LidarGisBridge.Algorithms.Stands.Delineation;
using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Collectors;

namespace LidarGisBridge.Algorithms.Inventory;

/// <summary>The stands of an inventory: the user's, or ones that it draws.</summary>
internal static class InventoryStands
{
    public static readonly InputParameter Given = new("stands", "Stands", ParameterKind.PolygonLayer)
    {
        Help = "Polygons. They add the stand table, a map and a table to the report, and each tree's stand.",
    };

    public static readonly FlagParameter Drawn = new("auto_stands", "Or draw the stands")
    {
        Help = "Draws them as delineate_stands does with its defaults.",
        IsAdvanced = true,
    };

    private static readonly TextParameter NameField = new("stand_field", "Names of the stands", ParameterKind.Field)
    {
        Help = "The field that names a stand in the report and in its trees. By default stand, stand_id, compartment, "
            + "name or id, and otherwise its row from 1.",
        Layer = Given,
        IsAdvanced = true,
    };

    public static Parameter[] Parameters => [Given, Drawn, NameField];

    /// <summary>Returns null for an inventory without stands.</summary>
    public static StandLayer? Of(Step step, StoredRaster metrics)
    {
        if (step.Get(Drawn) && step.Has(Given))
        {
            throw Drawn.Error("auto_stands draws stands, but stands gives some; leave out one of the two.");
        }

        if (step.HasIndependentFiles && (step.Get(Drawn) || step.Has(Given)))
        {
            throw Given.Error("Stands need the files to be one survey; leave out independent_files.");
        }

        return step.Has(Given) ? StandLayer.Open(step, Given, NameField) : step.Get(Drawn) ? Draw(step, metrics) : null;
    }

    private static StandLayer Draw(Step step, StoredRaster metrics) => new Delineator(
        step,
        metrics,
        DelineateStands.UsualBandsOf(metrics),
        DelineateStands.LeastArea.Default!.Value,
        DelineateStands.TypicalArea.Default!.Value).ToLayer();
}
