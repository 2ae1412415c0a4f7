using System.Text.Json.Nodes;
using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Host.CommandLine;

namespace LidarGisBridge.Tests.Host;

public class CommandLineTests : Workspace
{
    [Theory]
    [InlineData("rasterise-terrain", "did you mean rasterize-terrain?")]
    [InlineData("rasterize-terrain --input a --output b.tif --use-clas 2", "did you mean --use-class?")]
    [InlineData("rasterize-terrain --input a", "needs output")]
    [InlineData("rasterize-terrain --input a --output b.tif --res 0,5", "decimal point")]
    [InlineData("rasterize-terrain --input a --output b.tif --res", "--res has no value")]
    [InlineData("rasterize-terrain --input a --output b.tif --memory lots", "500M")]
    public void A_wrong_call_exits_with_2_and_says_how_to_correct_it(string call, string advice)
    {
        Outcome outcome = Try(call);

        Assert.Equal(ExitStatus.WrongCall, outcome.Status);
        Assert.Contains(advice, outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Standard_output_lists_the_files_and_quiet_silences_the_rest()
    {
        Save("a.laz", Clouds.Forest(20, 20));

        Outcome outcome = Run("convert --input ~/a.laz --filter \"-keep_class 2\" --output ~/new/b.las --quiet");

        Assert.Equal((PathOf("new/b.las") + "\n", ""), (outcome.Output, outcome.Errors));
    }

    [Fact]
    public void Help_starts_with_the_label_and_names_the_choice_that_uses_a_parameter()
    {
        string help = Run("rasterize-canopy --help").Output;

        Assert.Contains("Nugget. Of the spherical variogram. For na_fill kriging.", help, StringComparison.Ordinal);
        Assert.Contains("For method p2r, pitfree.", help, StringComparison.Ordinal);
    }

    [Fact]
    public void Every_algorithm_is_listed_and_described_with_an_example_that_parses()
    {
        JsonArray described = JsonNode.Parse(Run("describe").Output)!["algorithms"]!.AsArray();

        Assert.Equal(Toolbox.All.Select(each => each.Declaration.Id), described.Select(each => (string?)each!["id"]));
        Assert.All(Toolbox.All.Select(each => each.Declaration), declaration =>
        {
            string command = HelpText.CommandOf(declaration);
            Assert.Contains(command, Run("list").Output, StringComparison.Ordinal);
            Assert.Contains(declaration.Example, Run($"{command} --help").Output, StringComparison.Ordinal);
            Assert.Distinct(declaration.AllParameters.Select(parameter => parameter.Name));
            Call example = CallParser.Parse(declaration, Split(declaration.Example));
            Assert.NotEmpty(new Arguments(declaration, example.Arguments).Significant);
        });
    }

    [Fact]
    public void The_reference_manual_is_what_the_declarations_say() => Assert.True(
        Run("reference").Output == File.ReadAllText(Path.Join(Repository.Root, "docs", "algorithms.md")),
        "docs/algorithms.md is stale; run packaging/generate.");

    [Fact]
    public void The_toolbox_has_every_algorithm_class_under_its_id_and_in_a_known_group()
    {
        IEnumerable<Type> classes = typeof(Toolbox).Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Algorithm)) && !type.IsAbstract);

        Assert.True(
            classes.ToHashSet().SetEquals(Toolbox.All.Select(each => each.GetType()))
                && Toolbox.All.All(each => Try($"describe {each.Declaration.Id}").Status == ExitStatus.Done),
            "Toolbox.Entries.cs is stale; run packaging/generate.");
        Assert.Equal(Groups.InOrder, Toolbox.All.Select(each => each.Declaration.Group).Distinct());
        Assert.Distinct(Toolbox.All.Select(each => each.Declaration.Id));
    }
}
