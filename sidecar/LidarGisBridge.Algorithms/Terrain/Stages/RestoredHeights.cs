using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Terrain.Stages;

/// <summary>Points with Z taken back from the attribute that it was saved in, which is removed.</summary>
internal sealed class RestoredHeights : PointwiseStage
{
    private readonly string name;

    /// <param name="maker">The algorithm that saves the attribute.</param>
    public RestoredHeights(PointStage points, string name, string maker)
        : base(points, new ColumnSet(PointFields.Z, name))
    {
        this.name = name;
        if (!points.AttributeNames.Contains(name))
        {
            throw new JobException($"The points have no attribute {name}; give the output of {maker}.");
        }

        Lattice = points.Lattice with { Z = points.Lattice.Z with { Offset = OffsetFor(points.Header) } };
        Sets(PointFields.Z);
    }

    public override Lattice Lattice { get; }

    protected override LasHeader Amend(LasHeader header) =>
        ExtraAttributes.Of(header).Without(name)
            .ApplyTo(header with { Z = header.Z with { Offset = OffsetFor(header) } });

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        PointSet restored = points.View(Lattice);
        restored.Columns.Detach(PointFields.Z);
        Span<int> z = restored.Columns.Z;
        ReadOnlySpan<double> saved = points.Attribute(name);
        for (int index = 0; index < z.Length; index++)
        {
            double steps = Axis.Round(Lattice.Z.ToSteps(saved[index]));
            z[index] = Math.Abs(steps) <= int.MaxValue
                ? (int)steps
                : throw new JobException(double.IsNaN(steps)
                    ? $"Some points have no {name}; process the files that have it by themselves."
                    : $"A {name} of {saved[index]} does not fit the scale of Z; convert to a coarser scale first.");
        }

        return restored;
    }

    /// <summary>An attribute with an offset of its own was given one because the values need it.</summary>
    private double OffsetFor(LasHeader header) =>
        ExtraAttributes.Of(header).Find(name) is { Axis.Offset: not 0 and var offset } ? offset : header.Z.Offset;
}
