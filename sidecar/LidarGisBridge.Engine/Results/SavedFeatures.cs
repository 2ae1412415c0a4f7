using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Results;

/// <summary>Features as partial results: sorted runs that merge into one order with few of them in memory.</summary>
internal static class SavedFeatures
{
    private enum Tag : byte
    {
        Missing,
        Integer,
        Real,
        Text,
    }

    /// <summary>Sorts the list, and writes it unless it is empty.</summary>
    public static void Write(PartialResultWriter output, List<Feature> features)
    {
        if (features.Count == 0)
        {
            return;
        }

        features.Sort((first, second) => first.Order.CompareTo(second.Order));
        Box bounds = Box.Around([.. features.Select(feature => feature.Anchor)]);
        using var rest = new MemoryStream();
        using var restWriter = new BinaryWriter(rest);
        output.Write(bounds, features[0].Order.Major, features.Count, writer => features.ForEach(feature =>
        {
            rest.Position = 0;
            WriteRest(restWriter, feature);
            writer.WriteValue(feature.Anchor);
            writer.WriteList<byte>(rest.GetBuffer().AsSpan(0, (int)rest.Position));
        }));
    }

    /// <summary>
    /// Lists the features one at a time, because a merge has a run open for every chunk across the survey.
    /// </summary>
    public static IEnumerable<Feature> Read(PartialResult result)
    {
        using BinaryReader reader = result.Open();
        for (int row = 0; row < result.Count; row++)
        {
            Point2 anchor = reader.ReadValue<Point2>();
            _ = reader.ReadInt32();
            yield return ReadRest(reader, anchor);
        }
    }

    /// <summary>Returns the features that are anchored in a region, with their rows. It skips the others.</summary>
    public static List<(Feature Feature, int Row)> ReadIn(PartialResult result, Box region) => result.Read(reader =>
    {
        List<(Feature, int)> features = [];
        for (int row = 0; row < result.Count; row++)
        {
            (Point2 anchor, int length) = (reader.ReadValue<Point2>(), reader.ReadInt32());
            if (region.Contains(anchor.X, anchor.Y))
            {
                features.Add((ReadRest(reader, anchor), row));
            }
            else
            {
                reader.BaseStream.Position += length;
            }
        }

        return features;
    });

    /// <summary>Merges the runs. One is opened only when the order reaches its first row.</summary>
    /// <param name="read">A run's features, or something that stands for each.</param>
    public static IEnumerable<TRow> InOrder<TRow>(
        IEnumerable<PartialResult> results, Func<PartialResult, IEnumerable<TRow>> read, Func<TRow, SortKey> orderOf)
    {
        var waiting = new Queue<PartialResult>(results.OrderBy(result => result.Key));
        var open = new PriorityQueue<IEnumerator<TRow>, SortKey>();
        void Advance(IEnumerator<TRow> rows)
        {
            if (rows.MoveNext())
            {
                open.Enqueue(rows, orderOf(rows.Current));
            }
        }

        while (waiting.Count > 0 || open.Count > 0)
        {
            if (waiting.TryPeek(out PartialResult? next)
                && (!open.TryPeek(out _, out SortKey least) || next.Key <= least.Major))
            {
                Advance(read(waiting.Dequeue()).GetEnumerator());
                continue;
            }

            IEnumerator<TRow> rows = open.Dequeue();
            yield return rows.Current;
            Advance(rows);
        }
    }

    /// <summary>Writes all but the anchor.</summary>
    private static void WriteRest(BinaryWriter writer, Feature feature)
    {
        writer.WriteValue(feature.Order);
        writer.WriteList<byte>(feature.Wkb);
        writer.Write(feature.Values.Length);
        foreach (object? value in feature.Values)
        {
            WriteCell(writer, value);
        }
    }

    private static Feature ReadRest(BinaryReader reader, Point2 anchor)
    {
        SortKey order = reader.ReadValue<SortKey>();
        var feature = new Feature(anchor, order, reader.ReadList<byte>(), new object?[reader.ReadInt32()]);
        foreach (ref object? value in feature.Values.AsSpan())
        {
            value = ReadCell(reader);
        }

        return feature;
    }

    private static void WriteCell(BinaryWriter writer, object? value)
    {
        switch (value)
        {
            case long integer:
                writer.Write((byte)Tag.Integer);
                writer.Write(integer);
                break;
            case double real:
                writer.Write((byte)Tag.Real);
                writer.Write(real);
                break;
            case string text:
                writer.Write((byte)Tag.Text);
                writer.Write(text);
                break;
            default:
                writer.Write((byte)Tag.Missing);
                break;
        }
    }

    private static object? ReadCell(BinaryReader reader) => (Tag)reader.ReadByte() switch
    {
        Tag.Missing => null,
        Tag.Integer => reader.ReadInt64(),
        Tag.Real => reader.ReadDouble(),
        _ => reader.ReadString(),
    };
}
