using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Host.Previews;

/// <summary>What all tries in one view start from: its points without compression, and perhaps its canopy.</summary>
internal sealed class ViewFiles(View view, string folder, bool needsHeights)
{
    private const int SampledBlocks = 8;

    public View View => view;

    public string Folder => folder;

    public string Points => Path.Join(folder, "points.las");

    public string RawCanopy => Path.Join(folder, "raw_canopy.tif");

    public string Canopy => Path.Join(folder, "canopy.tif");

    /// <summary>Tells what was done to the points that a run of the algorithm alone would not do.</summary>
    public string? Remark { get; private set; }

    public void Build(Step step)
    {
        var steps = new StepChain(step);
        if (needsHeights)
        {
            Normalize(step, steps);
            steps.Add("rasterize_canopy", ("res", $"{view.CellSize}"), ("output", RawCanopy));
            steps.Add("fill_canopy", ("input", "@rasterize_canopy"), ("output", Canopy));
        }

        steps.Add("filter_points", ("output", Points));
    }

    private static (bool HoldsElevations, bool HasGround) Examine(Step step)
    {
        using PointSet sample = step.Reader.Sample(
            step.Points, step.Files, step.Area.Bounds, PointFields.Z | PointFields.Classification, SampledBlocks);
        bool hasGround = sample.Columns.Classification.Contains(PointClasses.Ground);
        return (DataWarnings.HoldsElevations(step, sample), hasGround);
    }

    private void Normalize(Step step, StepChain steps)
    {
        (bool holdsElevations, bool hasGround) = step.Sampled((true, true), () => Examine(step));
        Remark = null;
        if (!holdsElevations)
        {
            return;
        }

        if (!hasGround)
        {
            steps.Add("classify_ground");
            steps.StorePoints();
        }

        steps.Add("normalize_height");
        steps.StorePoints();
        Remark = "The survey holds elevations, which the preview has turned into heights. Before the full run, "
            + (hasGround ? "run normalize_height." : "classify the ground and run normalize_height.");
    }
}
