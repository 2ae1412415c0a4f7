using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Classification.Stages;

/// <summary>Tells ground from other points, among those of a chunk and its buffer.</summary>
internal abstract class GroundFilter
{
    public abstract double Reach { get; }

    public virtual int BytesPerPoint => 60;

    /// <summary>See <see cref="Needs.FinestCell"/>.</summary>
    public virtual double FinestCell => double.PositiveInfinity;

    /// <summary>
    /// Whether it needs the exact bounds of the whole cloud, from which its grid starts. If not, they are 0.
    /// </summary>
    public virtual bool NeedsBounds => false;

    /// <param name="candidates">At least one, with their coordinates and returns.</param>
    /// <param name="isGround">All false at first.</param>
    public abstract void Find(PointSet candidates, Bounds cloud, Span<bool> isGround, CancellationToken cancellation);
}
