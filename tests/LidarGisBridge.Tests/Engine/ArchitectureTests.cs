using System.Text.RegularExpressions;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Holds the source to the layers that docs/architecture.md draws.</summary>
public partial class ArchitectureTests
{
    /// <summary>From the bottom up. A folder may import only those before it.</summary>
    private static readonly string[] Layers =
    [
        "Values", "Parameters", "Expressions", "Runtime", "Metrics", "Filters", "Vectors", "Results", "Catalog",
        "Blocks", "Memory", "Stages", "Templates", "Sources", "Collectors", "Components", "Groups", "Planning",
        "Outputs", "Authoring", "Pipelines", "Execution", "Cluster",
    ];

    private static readonly string[] HiddenFromAlgorithms =
        ["Blocks", "Memory", "Planning", "Outputs", "Execution", "Cluster"];

    [Fact]
    public void The_folders_of_the_engine_import_only_downwards()
    {
        (string Path, string Text)[] files = SourceOf("Engine");
        int LayerOf(string path) => path.Split('/') is [var folder, _, ..] ? Array.IndexOf(Layers, folder) : -1;

        Assert.Equal(Layers.Order(), files.Where(file => file.Path.Contains('/', StringComparison.Ordinal))
            .Select(file => file.Path.Split('/')[0]).Distinct().Order());
        Assert.Empty(files.SelectMany(file => ImportsOf(file.Text)
            .Where(folder => Array.IndexOf(Layers, folder) > LayerOf(file.Path))
            .Select(folder => $"{file.Path} imports {folder}")));
    }

    [Fact]
    public void Algorithms_see_only_the_authoring_interface()
    {
        (string Path, string Text)[] files = SourceOf("Algorithms", "*.cs*");

        Assert.Contains(files, file => ImportsOf(file.Text).Contains("Authoring"));
        Assert.Empty(files
            .Where(file => ImportsOf(file.Text).Intersect(HiddenFromAlgorithms).Any()
                || file.Text.Contains("JobBuilder", StringComparison.Ordinal)
                || file.Text.Contains("RunContext", StringComparison.Ordinal))
            .Select(file => file.Path));
    }

    [Theory]
    [InlineData("Buffers")]
    [InlineData("PointClouds")]
    [InlineData("Engine")]
    [InlineData("Algorithms")]
    [InlineData("Library")]
    public void Only_the_program_forces_collections(string project) => Assert.Empty(
        SourceOf(project).Where(file => ForcedCollection().IsMatch(file.Text)).Select(file => file.Path));

    private static (string Path, string Text)[] SourceOf(string project, string pattern = "*.cs")
    {
        string folder = Path.Join(Repository.Root, "sidecar", $"LidarGisBridge.{project}");
        string[] paths = Directory.GetFiles(folder, pattern, SearchOption.AllDirectories);
        Assert.NotEmpty(paths);
        return [.. paths.Select(path => (Path.GetRelativePath(folder, path), File.ReadAllText(path)))];
    }

    private static IEnumerable<string> ImportsOf(string text) =>
        EngineFolder().Matches(text).Select(match => match.Groups[1].Value).Intersect(Layers);

    /// <summary>It finds qualified names as well as directives.</summary>
    [GeneratedRegex(@"\bEngine\.(\w+)")]
    private static partial Regex EngineFolder();

    [GeneratedRegex(@"\bGC\.Collect\b|\bGCSettings\b")]
    private static partial Regex ForcedCollection();
}
