using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Host.Previews;

/// <summary>One try of an algorithm, with the steps that supply its inputs and those that make its result visible.
/// </summary>
internal sealed class PreviewSteps(
    Algorithm algorithm, IReadOnlyDictionary<string, IReadOnlyList<string>> arguments, ViewFiles files, string folder)
{
    private const string Tops = "treetops";
    private const double SectionWidthMetres = 3;

    private static readonly string[] GroupsOnHeights = [Groups.Canopy, Groups.Metrics, Groups.Trees];
    private static readonly string[] OtherGroups = [Groups.Inventory, Groups.Classification, Groups.Terrain];

    private readonly Declaration declaration = algorithm.Declaration;

    /// <summary>What to show, from the bottom up.</summary>
    public List<(OutputParameter Output, string Path)> Shown { get; } = [];

    /// <summary>The ends of the cross-section, if there is one.</summary>
    public Point2[] Section { get; private set; } = [];

    /// <summary>Whether an algorithm has something to show, and needs no input but what a view supplies.</summary>
    public static bool Suits(Declaration declaration) =>
        declaration is { CannotBeStep: false, Reads: not (Reads.Nothing or Reads.Files) }
        && (NeedsHeights(declaration) || OtherGroups.Contains(declaration.Group))
        && (MapsOf(declaration).Any() || Classifies(declaration))
        && declaration.Parameters.All(parameter => !parameter.IsRequired
            || parameter is not (InputParameter or PointCloudsParameter or FilesParameter)
            || (NeedsHeights(declaration) && IsCanopy(parameter))
            || (parameter.Name == Tops && MapsOf(declaration).Any(map => map.Style == "crowns")));

    public static bool NeedsHeights(Declaration declaration) => GroupsOnHeights.Contains(declaration.Group);

    public void Build(Step step)
    {
        Shown.Clear();
        var steps = new StepChain(step);
        string[] styles = [.. MapsOf(declaration).Select(map => map.Style!)];
        steps.Add(algorithm, Complete(steps));
        if (styles.Length == 0)
        {
            ShowPoints(steps);
        }
        else if (NeedsHeights(declaration) && styles.Contains("trees") && !styles.Contains("crowns"))
        {
            string crowns = Show("crowns", "Crowns", ParameterKind.LayerOutput, "crowns");
            steps.Add(
                "segment_trees_dalponte2016",
                ("chm", files.Canopy),
                (Tops, $"@{declaration.Id}"),
                ("output_crowns", crowns));
        }

        if (NeedsHeights(declaration) && Shown.All(each => each.Output.Kind != ParameterKind.RasterOutput))
        {
            // The client may keep the try for longer than the view lasts.
            File.Copy(files.Canopy, Show("canopy", "Canopy", ParameterKind.RasterOutput, "canopy"), overwrite: true);
        }
    }

    private static bool IsCanopy(Parameter parameter) =>
        parameter is { Kind: ParameterKind.Raster, Name: "chm" or "input" };

    private static bool Classifies(Declaration declaration) =>
        declaration.Group is Groups.Classification or Groups.Trees
        && declaration.Parameters.Any(parameter => parameter.Kind == ParameterKind.PointsOutput);

    /// <summary>A raster of labels only repeats the crowns.</summary>
    private static IEnumerable<OutputParameter> MapsOf(Declaration declaration) =>
        declaration.Parameters.Concat(declaration.Results).OfType<OutputParameter>().Where(output =>
            output is { Kind: ParameterKind.RasterOutput or ParameterKind.LayerOutput, Style: not (null or "labels") });

    /// <summary>Adds the inputs and outputs to the user's arguments.</summary>
    private Dictionary<string, IReadOnlyList<string>> Complete(StepChain steps)
    {
        var complete = arguments.ToDictionary();
        foreach (OutputParameter map in MapsOf(declaration))
        {
            Shown.Add((map, Path.Join(folder, map.FileName ?? FileNameOf(map))));
            if (map.FileName is null)
            {
                complete[map.Name] = [Shown[^1].Path];
            }
        }

        foreach (Parameter parameter in declaration.Parameters.Where(parameter => parameter.IsRequired))
        {
            if (parameter.Kind == ParameterKind.FolderOutput)
            {
                complete[parameter.Name] = [folder];
            }
            else if (IsCanopy(parameter))
            {
                bool mendsCanopy = MapsOf(declaration).Any(map => map.Style == "canopy");
                complete[parameter.Name] = [mendsCanopy ? files.RawCanopy : files.Canopy];
            }
            else if (parameter.Name == Tops)
            {
                steps.Add("locate_trees");
                complete[Tops] = ["@locate_trees"];
            }
        }

        return complete;
    }

    /// <summary>Shows the terrain of a ground filter, or else what the top points were given, and a section.</summary>
    private void ShowPoints(StepChain steps)
    {
        string subject = steps.Points.Subject ?? "Z";
        (string, string) cellSize = ("res", $"{files.View.CellSize}");
        steps.StorePoints();
        if (declaration.Id.StartsWith("classify_ground", StringComparison.Ordinal))
        {
            string terrain = Show("terrain", "Terrain", ParameterKind.RasterOutput, "terrain");
            steps.Add("rasterize_terrain", cellSize, ("output", terrain));
        }
        else
        {
            string style = subject == "Classification" ? "classes" : "labels";
            string top = Show("top", $"{subject} from above", ParameterKind.RasterOutput, style);
            steps.Add(
                "pixel_metrics", cellSize, ("metrics", $"{subject}=max({subject}[Z == max(Z)])"), ("output", top));
        }

        Box box = files.View.Box;
        Section = [new(box.MinX, box.Center.Y), new(box.MaxX, box.Center.Y)];
        steps.Add(
            "draw_transect",
            ("p1", $"{Section[0].X},{Section[0].Y}"),
            ("p2", $"{Section[1].X},{Section[1].Y}"),
            ("width", $"{SectionWidthMetres * files.View.Metre}"),
            ("color", subject),
            ("output", Show("section", "Cross-section", ParameterKind.FileOutput, "picture")));
    }

    private static string FileNameOf(OutputParameter output) => output.Name + output.Kind switch
    {
        ParameterKind.RasterOutput => ".tif",
        ParameterKind.LayerOutput => ".gpkg",
        _ => ".png",
    };

    /// <summary>Puts a further output below the others, and returns its path.</summary>
    private string Show(string name, string label, ParameterKind kind, string style)
    {
        var output = new OutputParameter(name, label, kind) { Help = "", Style = style };
        Shown.Insert(0, (output, Path.Join(folder, FileNameOf(output))));
        return Shown[0].Path;
    }
}
