using LidarGisBridge.Algorithms.Metrics;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>Tells the lidar metrics of a table from its ids, coordinates and field measurements.</summary>
internal static class LidarColumns
{
    private static readonly string[] CrownFields = ["crown_area", "crown_diameter", "convhull_area"];

    /// <param name="recipe">How its metrics were computed. Without it, they are known by their names.</param>
    public static int[] Of(FieldTable table, MetricRecipe? recipe)
    {
        int[] Where(Func<string, bool> isWanted) => [.. Enumerable.Range(0, table.Fields.Count).Where(column =>
            table.Fields[column].Name is var name && isWanted(name) && !MetricNames.IsControl(name)
            && table.IsNumeric(column))];

        if (recipe is not null)
        {
            var definitions = new MetricDefinitions(recipe.Metrics);
            return Where(name => definitions.Find(name) is not null);
        }

        int[] usual = [.. Where(MetricNames.IsMetric), .. OfDetectedTrees(table)];
        return usual.Length > 0 ? usual : Where(MetricNames.IsForeignMetric);
    }

    /// <summary>
    /// In the pairs of match_trees, the height is taken under the name that it has in the layer of detected trees,
    /// since that is where the model will be applied.
    /// </summary>
    private static IEnumerable<int> OfDetectedTrees(FieldTable table)
    {
        int detected = table.IndexOf("detected_height");
        if (detected < 0 || !table.IsNumeric(detected))
        {
            return [];
        }

        double[] heights = table.NumbersOf(detected);
        int height = Enumerable.Range(0, table.Fields.Count)
            .Last(column => table.IsNumeric(column) && table.NumbersOf(column).SequenceEqual(heights));
        return [height, .. CrownFields.Select(table.IndexOf).Where(column => column >= 0 && table.IsNumeric(column))];
    }
}
