using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms;

/// <summary>Warnings of input that gives a plausible result, but probably not the one that was meant.</summary>
internal static class DataWarnings
{
    private const double FewestPulsesInCell = 0.5;
    private const double HighestGroundMetres = 1;
    private const double HighestFloorMetres = 60;
    private const PointFields FieldsOfElevations = PointFields.Z | PointFields.Classification;

    public static void OfNoise(Step step, PointStage points) =>
        step.WarnFromSample(points, PointFields.Classification | PointFields.Flags, sample =>
        {
            int count = 0;
            ReadOnlySpan<byte> flags = sample.Columns.Flags;
            ReadOnlySpan<byte> classes = sample.Columns.Classification;
            for (int index = 0; index < classes.Length; index++)
            {
                bool isNoise = classes[index] is PointClasses.LowNoise or PointClasses.HighNoise;
                count += isNoise || (flags[index] & PointFlags.Withheld) != 0 ? 1 : 0;
            }

            return count == 0
                ? null
                : $"At least {count:N0} points that are marked as noise or withheld take part; the filter "
                    + "-drop_class 7 18 -drop_withheld leaves them out.";
        });

    public static void OfElevations(Step step, PointStage points, string? warning = null) => step.WarnFromSample(
        points,
        FieldsOfElevations,
        sample => HoldsElevations(step, sample) ? warning ?? Elevations : null);

    /// <summary>Normalised ground lies at 0. Without ground, only a cloud above every tree gives itself away.</summary>
    public static bool HoldsElevations(Step step, PointSet sample)
    {
        double[] z = new double[sample.Count];
        sample.Read("Z", 0, z);
        byte[] classes = sample.Columns.Classification.ToArray();
        double[] ground = [.. z.Where((_, index) => classes[index] == PointClasses.Ground)];
        double[] judged = ground.Length > 0 ? ground : z;
        double limit = (ground.Length > 0 ? HighestGroundMetres : HighestFloorMetres) / step.UnitLength(Unit.Height);
        return judged.Count(height => Math.Abs(height) > limit) > 0.9 * judged.Length;
    }

    /// <summary>For a result that would be wrong with elevations, this refuses them before any work.</summary>
    public static void RefuseElevations(Step step, PointStage points)
    {
        const int BlockCount = 4;
        bool IsSeenInSample()
        {
            using PointSet sample =
                step.Reader.Sample(points, step.Files, step.Area.Bounds, FieldsOfElevations, BlockCount);
            return HoldsElevations(step, sample);
        }

        if (points.Origin is not null && points.IsLikeOrigin(FieldsOfElevations) && step.Sampled(false, IsSeenInSample))
        {
            throw new JobException(Elevations);
        }
    }

    public static string Elevations =>
        "Z seems to hold elevations, not heights above ground; run normalize_height first.";

    public static void OfFineCells(Step step, double cellSize, string wayOut)
    {
        IReadOnlyList<SurveyFile> files = step.Survey.Files;
        double pulses = files.Sum(file => file.Header.PulseCount ?? file.Header.PointCount);
        double spacing = Math.Sqrt(step.Survey.Parts.Sum(part => part.Box.Area) / pulses);
        if (Math.Pow(cellSize / spacing, 2) < FewestPulsesInCell)
        {
            step.Warn($"Pulses are about {spacing:0.##} apart, so most cells of {cellSize:0.##} get none; {wayOut}.");
        }
    }
}
