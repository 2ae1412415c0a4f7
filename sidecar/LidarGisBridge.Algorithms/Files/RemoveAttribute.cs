using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Files;

internal sealed class RemoveAttribute : Algorithm
{
    private static readonly TextParameter Name = new("name", "Attribute")
    {
        Help = "The extra attribute to remove.",
        IsRequired = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points");

    public override Declaration Declaration { get; } = new("remove_attribute", "Remove an attribute", Groups.Files)
    {
        Help = """
            Writes the points without one of their extra attributes. To drop fixed fields such as colour, convert to
            another point format.
            """,
        Example = "--input heights --name Zref --output smaller",
        Tags = ["extra bytes", "drop", "remove_lasattribute"],
        AcceptsEmpty = true,
        Parameters = [Name, Output],
    };

    public override void Build(Step step)
    {
        string name = step.Get(Name);
        string[] extras = [.. ExtraAttributes.Of(step.Points.Header).Items.Select(attribute => attribute.Name)];
        if (!extras.Contains(name))
        {
            throw Name.Error(
                $"name is {name}, but the points have no such extra attribute; "
                + $"{Spelling.Suggest(name, extras, "las_info lists theirs")}");
        }

        step.Outputs.Write(
            Output, new HeaderEdit(step.Points, header => ExtraAttributes.Of(header).Without(name).ApplyTo(header)));
    }
}
