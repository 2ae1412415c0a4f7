using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Laz;

/// <summary>
/// Turns the blocks of a layered LAZ file into those of a file in which some fields have other values.
/// </summary>
internal sealed class LayerPatcher
{
    /// <summary>The first layer says when the others change, and so would have to change with them.</summary>
    private const PointFields Replaceable = PointFields.Z | PointFields.Intensity | PointFields.Classification
        | PointFields.UserData | PointFields.Color | PointFields.NearInfrared;

    private readonly LasReader source;
    private readonly int[] originOfByte;

    private LayerPatcher(LasReader source, LasHeader target, int[] originOfByte)
    {
        (this.source, this.originOfByte) = (source, originOfByte);
        Compression = new LazDescriptor(
            LazCompressor.Layered, target.Layout, LazItem.For(target.Layout), source.Compression!.ChunkSize);
    }

    /// <summary>That of the new file, whose blocks are as long as the source's.</summary>
    public LazDescriptor Compression { get; }

    /// <summary>Null when the two files differ in more than those fields and attributes.</summary>
    /// <param name="keepsAnyBlocks">Whether blocks of varying length, as in COPC, may go into the new file.</param>
    public static LayerPatcher? TryCreate(
        LasReader source, LasHeader target, PointFields fields, IReadOnlyList<string> attributes, bool keepsAnyBlocks)
    {
        LasHeader own = source.Header;
        bool isAlike = source.Compression is { Layered: not null } compression
            && (compression.ChunkSize is { } size ? size == PointBlock.UsualPointCount : keepsAnyBlocks)
            && compression.Items.SequenceEqual(LazItem.For(own.Layout))
            && (own.Layout.Format, own.X, own.Y) == (target.Layout.Format, target.X, target.Y)
            && (own.Z == target.Z || fields.HasFlag(PointFields.Z))
            && (fields & target.Layout.Fields & ~Replaceable) == 0;
        return isAlike && MatchBytes(ExtraAttributes.Of(own), ExtraAttributes.Of(target), attributes) is { } origins
            ? new LayerPatcher(source, target, origins)
            : null;
    }

    /// <summary>Null when the block holds more points than the header counts.</summary>
    /// <param name="changes">The new columns, and the block's contexts.</param>
    public PooledArray<byte>? Patch(int block, PointColumns changes)
    {
        using var bytes = new PooledArray<byte>(source.Blocks[block].ByteCount);
        source.Source.Read(source.Blocks[block].Offset, bytes.Span);
        return Compression.Layered!.Patch(source.Compression!.Layered!, bytes.Span, changes, originOfByte);
    }

    private static int[]? MatchBytes(ExtraAttributes own, ExtraAttributes target, IReadOnlyList<string> replaced)
    {
        var origins = new List<int>();
        foreach (ExtraAttribute attribute in target.Items)
        {
            ExtraAttribute? original = own.Items.FirstOrDefault(item => own.KeyOf(item) == target.KeyOf(attribute));
            bool isNew = replaced.Contains(attribute.Name);
            if (!isNew && original?.StoresLike(attribute) != true)
            {
                return null;
            }

            origins.AddRange(Enumerable.Range(isNew ? int.MinValue : own.OffsetOf(original!), attribute.Size));
        }

        return [.. origins];
    }
}
