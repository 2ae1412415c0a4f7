using LidarGisBridge.Engine.Catalog;

namespace LidarGisBridge.Algorithms.Collections;

internal sealed class BuildVpc : Algorithm
{
    public static readonly OutputParameter Output = new("output", "Virtual point cloud", ParameterKind.FileOutput)
    {
        Help = "A .vpc. It refers to the files by relative paths, so the two can be moved together.",
        Extension = "vpc",
        IsRequired = true,
    };

    public override Declaration Declaration { get; } =
        new("build_vpc", "Build a virtual point cloud", Groups.Collections)
        {
            Help = """
                Lists files in a .vpc, which QGIS 3.32 and later open as one layer. No point is copied. QGIS draws COPC
                files as points, and other files as boxes.
                """,
            Example = "--input tiles --output survey.vpc",
            Tags = ["VPC", "STAC", "mosaic", "LAScatalog"],
            Parameters = [Output],
        };

    public override void Build(Step step) => List(step);

    /// <summary>Writes the list of the files that touch the step's area of interest.</summary>
    public static void List(Step step)
    {
        if (step.Arguments.Find(Output) is { } path && !path.EndsWith(".vpc", StringComparison.OrdinalIgnoreCase))
        {
            throw Output.Refuse(Path.GetFileName(path), "a .vpc");
        }

        step.Outputs.Write(Output, (stream, finalPath) => VirtualTiles.Write(
            stream,
            finalPath,
            step.Files.Where(file => file.Header.PointCount > 0)
                .Select(file => (file.Name, file.Header with { Bounds = file.Bounds })),
            step.Crs.System));
    }
}
