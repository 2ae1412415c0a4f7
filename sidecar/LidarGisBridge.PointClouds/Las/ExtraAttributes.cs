using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.PointClouds.Las;

/// <summary>The attributes that make up the extra bytes of a record, in order and without gaps.</summary>
internal sealed class ExtraAttributes(IReadOnlyList<ExtraAttribute> items)
{
    private const string UserId = "LASF_Spec";
    private const int RecordId = 4;

    public IReadOnlyList<ExtraAttribute> Items => items;

    public int ByteCount => items.Sum(item => item.Size);

    /// <summary>Whether the header described attributes that its records cannot hold.</summary>
    public bool HasUnsoundDescriptors { get; private init; }

    /// <summary>Whether the header describes something else than single numbers.</summary>
    public bool HasOtherThanNumbers { get; private init; }

    /// <summary>The record length governs: descriptors beyond it are left out, and bytes without one are kept.
    /// </summary>
    public static ExtraAttributes Of(LasHeader header)
    {
        ExtraAttribute[] described = [.. header.Records
            .Where(record => record.Is(UserId, RecordId))
            .SelectMany(record => record.ReadPayload().Chunk(ExtraAttribute.DescriptorSize))
            .Where(descriptor => descriptor.Length == ExtraAttribute.DescriptorSize)
            .Select(descriptor => new ExtraAttribute(descriptor))];

        var items = new List<ExtraAttribute>();
        int total = header.Layout.ExtraByteCount;
        int offset = 0;
        foreach (ExtraAttribute attribute in described.TakeWhile(next => next.Size > 0 && offset + next.Size <= total))
        {
            items.Add(attribute);
            offset += attribute.Size;
        }

        bool unsound = items.Count < described.Length;
        for (; offset < total; offset += items[^1].Size)
        {
            items.Add(ExtraAttribute.Undescribed(offset, Math.Min(total - offset, byte.MaxValue)));
        }

        return new ExtraAttributes(items)
        {
            HasUnsoundDescriptors = unsound,
            HasOtherThanNumbers = described.Any(attribute => !attribute.IsNumber),
        };
    }

    public ExtraAttribute? Find(string name) => items.FirstOrDefault(item => item.Name == name);

    /// <summary>
    /// What matches an attribute between files: its name and, as names can repeat, how often it came before.
    /// </summary>
    public (string Name, int Repeat) KeyOf(ExtraAttribute attribute) =>
        (attribute.Name, items.TakeWhile(item => item != attribute).Count(item => item.Name == attribute.Name));

    public int OffsetOf(ExtraAttribute attribute) => items.TakeWhile(item => item != attribute).Sum(item => item.Size);

    /// <summary>One attribute's values for all points; missing when there is no such attribute.</summary>
    public void Read(string name, PointColumns points, Span<double> values)
    {
        if (Find(name) is not { } attribute)
        {
            values.Fill(double.NaN);
            return;
        }

        ReadOnlySpan<byte> rows = points.ExtraBytes;
        for (int index = 0, at = OffsetOf(attribute); index < values.Length; index++, at += points.ExtraByteCount)
        {
            values[index] = attribute.Read(rows[at..]);
        }
    }

    /// <summary>With <paramref name="attribute"/> in the place of its namesake, or else at the end.</summary>
    public ExtraAttributes With(ExtraAttribute attribute) => Find(attribute.Name) is { } namesake
        ? new([.. items.Select(item => item == namesake ? attribute : item)])
        : new([.. items, attribute]);

    public ExtraAttributes Without(string name) => new([.. items.Where(item => item.Name != name)]);

    /// <summary>The header with these attributes instead of its own.</summary>
    public LasHeader ApplyTo(LasHeader header)
    {
        List<VariableRecord> records = [.. header.Records.Where(record => !record.Is(UserId, RecordId))];
        if (items.Count > 0)
        {
            byte[] payload = [.. items.SelectMany(item => item.Descriptor.ToArray())];
            records.Add(new VariableRecord(UserId, RecordId, "Extra bytes", payload));
        }

        return header with { Records = records, Layout = header.Layout with { ExtraByteCount = ByteCount } };
    }
}
