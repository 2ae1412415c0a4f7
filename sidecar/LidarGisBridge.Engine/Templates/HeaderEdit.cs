using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Templates;

/// <summary>
/// Changes only how points are stored. The writer converts them, so later stages see them as they were.
/// </summary>
internal sealed class HeaderEdit(PointStage source, Func<LasHeader, LasHeader> amend)
    : PointwiseStage(source, ColumnSet.None)
{
    /// <summary>Whether that conversion changes values, so that no step may follow.</summary>
    public bool IsLossy { get; init; }

    /// <summary>The coordinate system that the new header states, if the edit sets one.</summary>
    public DataCrs? AssignedCrs { get; init; }

    public override bool IsFinal => IsLossy;

    public override DataCrs Crs => AssignedCrs ?? base.Crs;

    protected override LasHeader Amend(LasHeader header) => amend(header);

    protected override PointSet Apply(Chunk chunk, PointSet points) => points.View();
}
