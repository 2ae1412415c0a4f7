using System.Runtime.InteropServices;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class VerticalProfile : Algorithm
{
    public static readonly NumberParameter Thickness = new("dz", "Layer thickness", NumberRange.Positive)
    {
        Help = "The height of one layer.",
        Default = 1,
        Unit = Unit.Height,
    };

    public static readonly NumberParameter Bottom = new("z0", "Bottom", NumberRange.Any)
    {
        Help = "The bottom of the first layer.",
        Default = 2,
        Unit = Unit.Height,
    };

    public static readonly NumberParameter Extinction = new("k", "Extinction coefficient", NumberRange.Positive)
    {
        Help = "0.5 suits leaves that face all ways.",
        Default = 0.5,
    };

    private static readonly OutputParameter Output = SharedParameters.TableOutput("Profile");

    private static readonly FeatureSchema Schema =
        new(GeometryKind.None, new("z", FieldType.Real), new("gf", FieldType.Real), new("lad", FieldType.Real));

    public override Declaration Declaration { get; } = new(
        "vertical_profile", "Gap fraction and leaf area density", Groups.Metrics)
    {
        Help = """
            Lists the gap fraction and leaf area density of each layer of a normalised cloud (Bouvier et al. 2015). z is
            the middle of the layer. gf is the number of points up to its bottom over the number up to its top, and lad
            is -ln(gf) / (k * dz).
            """,
        Example = "--input plot.laz --output profile.csv",
        Tags = ["LAD", "LAI", "gap_fraction_profile", "foliage"],
        Parameters = [Thickness, Bottom, Extinction, Output],
    };

    public override void Build(Step step)
    {
        (double bottom, double thickness) = (step.Get(Bottom), step.Get(Thickness));
        DataWarnings.OfNoise(step, step.Points);
        DataWarnings.OfElevations(step, step.Points);
        var counts = new FileSummary<HeightLayers>(
            step.Store(step.Points), PointFields.Z, _ => new HeightLayers(bottom, thickness));
        step.Outputs.WriteTable(
            Output,
            Schema,
            () => counts.Of(step.Files)
                .Profile(step.Get(Extinction))
                .Select(layer => Feature.Of([], layer.Z, layer.Gap, layer.LeafArea)),
            counts);
    }
}

/// <summary>Counts points in layers that include their top. Layer 0 starts at <paramref name="bottom"/>.</summary>
internal sealed class HeightLayers(double bottom, double thickness) : ISummary
{
    private const double Slack = 1e-7;
    private const int MostLayers = 1_000_000;

    private readonly Dictionary<long, long> counts = [];
    private double lowest = double.PositiveInfinity;

    public void Add(PointSet points)
    {
        using var heights = new PooledArray<double>(points.Count);
        points.Read("Z", 0, heights.Span);
        foreach (double height in heights.Span)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(
                counts, (long)Math.Ceiling((height - bottom) / thickness - Slack) - 1, out _)++;
            lowest = Math.Min(lowest, height);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(lowest);
        writer.WriteList<(long, long)>([.. counts.Select(layer => (layer.Key, layer.Value))]);
    }

    public void AddSaved(BinaryReader reader)
    {
        lowest = Math.Min(lowest, reader.ReadDouble());
        foreach ((long layer, long count) in reader.ReadList<(long, long)>())
        {
            counts[layer] = counts.GetValueOrDefault(layer) + count;
        }
    }

    /// <summary>From the bottom, or from the layer that starts at or just under the lowest point.</summary>
    public IEnumerable<(double Z, double Gap, double LeafArea)> Profile(double extinction)
    {
        long first = counts.Count == 0 ? 0 : Math.Max(0, (long)Math.Floor((lowest - bottom) / thickness + Slack));
        long last = counts.Keys.DefaultIfEmpty(-1).Max();
        if (last - first > MostLayers)
        {
            throw new JobException($"dz gives more than {MostLayers:N0} layers; choose a larger one.");
        }

        long below = counts.Where(layer => layer.Key < first).Sum(layer => layer.Value);
        for (long layer = first; layer <= last; layer++)
        {
            long upTo = below + counts.GetValueOrDefault(layer);
            double gap = upTo == 0 ? 0 : (double)below / upTo;
            yield return (bottom + (layer + 0.5) * thickness, gap, 0 - Math.Log(gap) / (extinction * thickness));
            below = upTo;
        }
    }
}
