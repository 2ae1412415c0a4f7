using LidarGisBridge.Buffers;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>
/// Restates points of one header under another: other format, scales or extra bytes. What both store alike is copied
/// byte for byte, and a value that does not fit is refused, never cut.
/// </summary>
internal sealed class PointConverter(string sourceName, LasHeader source, LasHeader target)
{
    private readonly ExtraAttributes sourceAttributes = ExtraAttributes.Of(source);
    private readonly ExtraAttributes targetAttributes = ExtraAttributes.Of(target);

    /// <summary>
    /// One or more points of a decoded block, with zeros for the fields and attributes that the caller will set.
    /// </summary>
    public PointColumns Convert(
        PointColumns points,
        ReadOnlySpan<int> positions,
        PointFields replaced,
        IReadOnlyList<string> replacedAttributes)
    {
        var result = new PointColumns(positions.Length, PointFields.None, target.Layout.ExtraByteCount);
        PointFields kept = points.Fields & target.Layout.Fields & ~replaced & ~PointFields.ExtraBytes;
        result.Add(kept);
        result.Gather(points, positions, 0, kept);
        Restate(result, Lattice.Of(source), kept);
        result.AddZeros(target.Layout.Fields);
        foreach (ExtraAttribute attribute in targetAttributes.Items.Where(item =>
            !replacedAttributes.Contains(item.Name)))
        {
            CarryOver(attribute, points, positions, result);
        }

        return result;
    }

    /// <summary>Converts columns that are still on another lattice to that of the target.</summary>
    public void Restate(PointColumns points, Lattice lattice, PointFields fields)
    {
        if (!lattice.TryConvert(points, Lattice.Of(target), fields))
        {
            throw new PointCloudException(
                $"The coordinates of {sourceName} do not fit in 32 bits with the output's scale and offset; "
                + "choose a coarser scale or a nearer offset.");
        }

        if (!target.Layout.IsExtended && !FitsLegacyFormats(points, fields))
        {
            throw new PointCloudException(
                $"Points of {sourceName} have a class above 31, over 7 returns or a scan angle beyond 127 degrees, "
                + $"which point format {target.Layout.Format} cannot hold; use point_format 6 or above.");
        }
    }

    /// <summary>Sets an attribute of converted points. One that the target lacks is passed over.</summary>
    public void Write(string name, ReadOnlySpan<double> values, PointColumns points)
    {
        if (targetAttributes.Find(name) is { } attribute)
        {
            Write(attribute, values, points);
        }
    }

    private static bool FitsLegacyFormats(PointColumns points, PointFields fields)
    {
        fields &= points.Fields;
        int excess = 0;
        foreach (byte code in fields.HasFlag(PointFields.Classification) ? points.Classification : [])
        {
            excess |= code >> 5;
        }

        foreach (byte returns in fields.HasFlag(PointFields.Returns) ? points.Returns : [])
        {
            excess |= returns & 0x88;
        }

        foreach (short angle in fields.HasFlag(PointFields.ScanAngle) ? points.ScanAngle : [])
        {
            excess |= angle - (sbyte)angle;
        }

        return excess == 0;
    }

    private void CarryOver(
        ExtraAttribute attribute, PointColumns points, ReadOnlySpan<int> positions, PointColumns result)
    {
        (string, int) key = targetAttributes.KeyOf(attribute);
        ExtraAttribute? original = sourceAttributes.Items.FirstOrDefault(item => sourceAttributes.KeyOf(item) == key);
        ReadOnlySpan<byte> rows = original is null ? [] : points.ExtraBytes[sourceAttributes.OffsetOf(original)..];
        if (original is not null && (original.StoresLike(attribute) || !attribute.IsNumber))
        {
            Span<byte> targetRows = result.ExtraBytes[targetAttributes.OffsetOf(attribute)..];
            for (int index = 0; index < positions.Length; index++)
            {
                rows.Slice(positions[index] * points.ExtraByteCount, Math.Min(original.Size, attribute.Size))
                    .CopyTo(targetRows[(index * result.ExtraByteCount)..]);
            }

            return;
        }

        using var values = new PooledArray<double>(positions.Length);
        Span<double> numbers = values.Span;
        for (int index = 0; index < positions.Length; index++)
        {
            numbers[index] = original?.Read(rows[(positions[index] * points.ExtraByteCount)..]) ?? double.NaN;
        }

        Write(attribute, numbers, result);
    }

    private void Write(ExtraAttribute attribute, ReadOnlySpan<double> values, PointColumns points)
    {
        Span<byte> rows = points.ExtraBytes[targetAttributes.OffsetOf(attribute)..];
        if (attribute.TryWrite(values, rows, points.ExtraByteCount) is >= 0 and var misfit)
        {
            throw new PointCloudException(
                $"The attribute {attribute.Name} cannot hold {values[misfit]}, a value in {sourceName}; give it a "
                + "wider type.");
        }
    }
}
