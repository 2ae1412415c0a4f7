using System.Runtime.CompilerServices;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Laz.Layers;

namespace LidarGisBridge.PointClouds.Laz;

/// <summary>What it takes to replace layers of a block without decoding the others again.</summary>
/// <param name="Z">Empty when Z was not decoded.</param>
internal readonly record struct BlockDigest(ColumnRange X, ColumnRange Y, ColumnRange Z)
{
    public static BlockDigest Of(PointColumns points) => new(
        ColumnRange.Of(points.X),
        ColumnRange.Of(points.Y),
        points.Has(PointFields.Z) ? ColumnRange.Of(points.Z) : ColumnRange.Empty);

    /// <summary>Halves the contexts, leaving out what only the layers need that are never replaced.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(PointColumns points, Span<ushort> packed)
    {
        ReadOnlySpan<PointContext> contexts = points.Column<PointContext>(PointFields.Context);
        for (int index = 0; index < contexts.Length; index++)
        {
            PointContext context = contexts[index];
            packed[index] =
                (ushort)(context.Returns | context.HeightContext << 8 | context.Channel << 13 | context.NewTime << 15);
        }
    }

    /// <summary>Fills the contexts and the returns of the points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(ReadOnlySpan<ushort> packed, PointColumns points)
    {
        points.Add(PointFields.Context | PointFields.Returns);
        Span<PointContext> contexts = points.Column<PointContext>(PointFields.Context);
        Span<byte> returns = points.Returns;
        for (int index = 0, before = packed[0] >> 13 & 3; index < packed.Length; index++)
        {
            int channel = packed[index] >> 13 & 3;
            int mask = (packed[index] >> 15) * PointContext.TimeChanged
                | (channel != before ? 1 : 0) * PointContext.ChannelChanged;
            returns[index] = (byte)packed[index];
            contexts[index] = new((byte)mask, (byte)packed[index], (byte)channel, (byte)(packed[index] >> 8 & 31));
            before = channel;
        }
    }
}
