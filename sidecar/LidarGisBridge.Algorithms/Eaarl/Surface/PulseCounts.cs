namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>What became of the pulses that were read. Each thread counts in one of its own.</summary>
internal sealed class PulseCounts
{
    public long Pulses { get; set; }

    public long Removed { get; set; }

    public long OutsideTrajectory { get; set; }

    public long InTrajectoryGap { get; set; }

    /// <summary>From here on, each channel of a pulse counts.</summary>
    public long WithoutCentroid { get; set; }

    public long Located { get; set; }

    public long BeyondReach { get; set; }

    public long Rejected { get; set; }

    public long Unstorable { get; set; }

    public long Written { get; set; }

    public void Add(PulseCounts other)
    {
        Pulses += other.Pulses;
        Removed += other.Removed;
        OutsideTrajectory += other.OutsideTrajectory;
        InTrajectoryGap += other.InTrajectoryGap;
        WithoutCentroid += other.WithoutCentroid;
        Located += other.Located;
        BeyondReach += other.BeyondReach;
        Rejected += other.Rejected;
        Unstorable += other.Unstorable;
        Written += other.Written;
    }

    public void Report(IRuntime run, bool isFiltered)
    {
        run.Note($"{Pulses:N0} pulses give {Written:N0} points. Left out: {Removed:N0} pulses that failed a threshold, "
            + $"{OutsideTrajectory:N0} outside the trajectory, {WithoutCentroid:N0} returns with an undefined centroid"
            + (isFiltered ? $", {Rejected:N0} points rejected by the consensus filter." : "."));
        (bool Applies, string Text)[] warnings =
        [
            (OutsideTrajectory > 0, $"{OutsideTrajectory:N0} pulses lie outside the time span of the trajectory, and "
                + "give no points."),
            (InTrajectoryGap > 0, $"{InTrajectoryGap:N0} pulses lie in gaps of the trajectory of more than "
                + $"{Locator.LongestGap} s, so their points may be misplaced."),
            (Unstorable > 0, $"{Unstorable:N0} points lie over 2,000 km from the start of the flight, and are left "
                + "out; check the trajectory and the ops file."),

            // A few stray ranges are noise, which every flight has.
            (BeyondReach > Located / 20, $"{BeyondReach:N0} points lie farther from the track than EAARL scans, so "
                + "rasters that reach the area may have been skipped; run without area and extent, and clip the "
                + "result."),
        ];
        foreach ((_, string text) in warnings.Where(warning => warning.Applies))
        {
            run.Warn(text);
        }
    }
}
