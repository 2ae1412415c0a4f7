namespace LidarGisBridge.Engine.Outputs;

/// <summary>What a run has written.</summary>
/// <param name="Outputs">By parameter name: the file, the folder, or a pattern that matches the files.</param>
/// <param name="Files">Every file written.</param>
/// <param name="Text">A table that had no output to go to.</param>
/// <param name="FailureCount">Files and chunks that the run went on without.</param>
internal sealed record RunResult(
    IReadOnlyDictionary<string, string> Outputs,
    IReadOnlyList<string> Files,
    string Text,
    int FailureCount,
    long PointsDecoded)
{
    /// <summary>The attribute that the run set, or the metric that it was asked for.</summary>
    public string? Subject { get; init; }

    /// <summary>Metres per unit of Z, if a raster or a layer with a coordinate system was written.</summary>
    public double? VerticalUnitLength { get; init; }

    /// <summary>Returns the result of a process that leaves the rest of the run to others.</summary>
    public static RunResult Unfinished(long pointsDecoded) =>
        new(new Dictionary<string, string>(), [], "", 0, pointsDecoded);
}
