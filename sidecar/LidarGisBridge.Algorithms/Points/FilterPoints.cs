using LidarGisBridge.Algorithms.Points.Stages;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class FilterPoints : Algorithm
{
    private static readonly TextParameter Select = new("select", "Attributes")
    {
        Help = "Letters for the attributes to keep, such as xyzc or * -i -0. The manual's page on filters lists them.",
        Default = "*",
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Filtered points");

    public override Declaration Declaration { get; } = new("filter_points", "Filter points", Groups.Points)
    {
        Help = """
            Writes the points that pass a filter and a condition, with the attributes selected. The filter comes first,
            and can also thin and transform points.

            Fixed fields that are not selected become 0, and extra attributes that are not selected are left out.
            """,
        Example = "--input heights --filter \"-keep_first -drop_class 7\" --where \"Z > 2\" --output vegetation",
        Tags = ["subset", "las2las", "select", "filter_poi", "filter_first", "filter_ground", "readLAS"],
        Parameters = [SharedParameters.Where, Select, Output],
    };

    public override void Build(Step step)
    {
        PointStage points = step.Where(SharedParameters.Where, step.Points);
        HashSet<char> letters = SelectedAttributes.Parse(step.Get(Select))
            ?? throw Select.Refuse(step.Get(Select), "made of * and the letters xyztirncaupdeskwoCNRGBW0-9");
        step.Outputs.Write(Output, step.Get(Select) == "*" ? points : new SelectedAttributes(points, letters));
    }
}
