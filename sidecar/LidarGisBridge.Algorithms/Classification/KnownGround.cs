using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Algorithms.Terrain.Stages;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification;

/// <summary>A survey's points without noise, and with their ground classified where it was not.</summary>
internal sealed class KnownGround
{
    public static readonly ChoiceParameter Parameter = new("ground", "Ground", "auto", "existing", "classify")
    {
        Help = "existing uses the classes 2 and 9. classify finds noise and ground itself. auto does that only for the "
            + "files in which a sample shows neither class.",
    };

    private const double NoiseVoxelMetres = 5;
    private const int MostAroundNoise = 6;

    /// <param name="choice">A value of <see cref="Parameter"/>.</param>
    /// <param name="isWantedEverywhere">Whether points far outside the area of interest are used too.</param>
    public KnownGround(Step step, PointStage points, string choice, bool isWantedEverywhere = false)
    {
        Clean = step.WithoutStrays(points).Where(PointFilter.WithoutNoise);
        SurveyFile[] files = [.. points.Survey.Files.Where(file => file.Header.PointCount > 0)];
        SurveyFile[] wanted = Array.FindAll(files, file => isWantedEverywhere || IsNearArea(step, file));
        HashSet<int> chosen = choice switch
        {
            "auto" => step.Sampled(new FileNumbers([]), () => FindGroundless(step, wanted)).Numbers,
            "classify" => [.. files.Select(file => file.Number)],
            _ => [],
        };

        Points = chosen.Count == 0 ? Clean : step.Store(Classify(step, chosen.Count == files.Length ? null : chosen));
        Description = chosen.Count == 0
            ? "As classified in the files (classes 2 and 9)"
            : $"Found by classify_ground in {chosen.Count:N0} of {files.Length:N0} files";
    }

    /// <summary>The files' points without those that they mark as noise.</summary>
    public PointStage Clean { get; }

    public PointStage Points { get; }

    public string Description { get; }

    public Surface TerrainOf(Step step)
    {
        double metre = 1 / step.UnitLength(Unit.Length);
        var tin = new Interpolation(InterpolationMethod.Tin, Interpolation.MaxGap.Default!.Value * metre)
        {
            Radius = Interpolation.UsualReach * metre,
        };
        return Ground.SurfaceOf(step, Points, Ground.Classes.Default!, tin);
    }

    private static bool IsNearArea(Step step, SurveyFile file) =>
        step.Area.Intersects(file.Box.Expand(Interpolation.UsualReach / step.UnitLength(Unit.Length)));

    private FileNumbers FindGroundless(Step step, SurveyFile[] files)
    {
        bool[] hasGround = new bool[files.Length];
        step.Runtime.Workers.For(files.Length, index => hasGround[index] = HasGround(step, files[index]));
        return new FileNumbers([.. files.Where((_, index) => !hasGround[index]).Select(file => file.Number)]);
    }

    /// <summary>One block nearly always shows ground. A file is taken to have none only after many.</summary>
    private bool HasGround(Step step, SurveyFile file) => Clean.Changes.Fields.HasFlag(PointFields.Classification)
        || ((int[])[1, 16]).Any(blockCount =>
        {
            using PointSet sample =
                step.Reader.Sample(Clean, [file], Box.Everything, PointFields.Classification, blockCount);
            return sample.Count == 0 || sample.Columns.Classification.ContainsAny(
                PointClasses.Ground, PointClasses.Water);
        });

    private ClassifiedGround Classify(Step step, HashSet<int>? files)
    {
        var marked = new IsolatedPoints(
            Clean, NoiseVoxelMetres / step.UnitLength(Unit.Length), MostAroundNoise, extremes: null);
        PointStage kept = marked.Where(PointFilter.WithoutClasses(PointClasses.HighNoise));
        return ClassifyGround.Of(step, kept, files);
    }

    /// <summary>Some files of the survey, equal to any other set of the same files.</summary>
    private sealed record FileNumbers(HashSet<int> Numbers)
    {
        public bool Equals(FileNumbers? other) => other is not null && Numbers.SetEquals(other.Numbers);

        public override int GetHashCode() => Numbers.Count;

        public override string ToString() => string.Join(' ', Numbers.Order());
    }
}
