using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Datasets;

/// <summary>Points under one header, as blocks that can be read in any order and from any thread.</summary>
internal abstract class PointDataset
{
    public abstract string Name { get; }

    /// <summary>See <see cref="IByteSource.Stamp"/>.</summary>
    public abstract string Stamp { get; }

    public abstract LasHeader Header { get; }

    /// <summary>A dataset that computes its points states the most that a block can have.</summary>
    public abstract IReadOnlyList<PointBlock> Blocks { get; }

    /// <summary>Where a spatial index says that each block's points lie; null without an index.</summary>
    public virtual IReadOnlyList<Bounds>? BlockBounds => null;

    /// <summary>Faults that did not keep the dataset from being opened.</summary>
    public virtual IReadOnlyList<string> Warnings => [];

    /// <summary>Opens a LAS, LAZ or COPC file, an ept.json, or a text file of points.</summary>
    public static PointDataset Open(IByteSource source, CancellationToken cancellation) =>
        Locations.FileNameOf(source.Name).EndsWith(".json", StringComparison.OrdinalIgnoreCase)
            ? new EptDataset(source, cancellation)
            : TextDataset.HasItsExtension(source.Name) && !IsLas(source) ? new TextDataset(source, cancellation)
            : AdjustedTimes.Of(new LasDataset(source, cancellation));

    /// <summary>Those of <paramref name="fields"/> that the dataset has.</summary>
    public abstract PointColumns Read(int block, PointFields fields);

    private static bool IsLas(IByteSource source) => source.Length >= 4 && "LASF"u8.SequenceEqual(source.Read(0, 4));
}
