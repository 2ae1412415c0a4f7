using System.Runtime.InteropServices;
using System.Text;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>An EDB file: an entry for each raster of a flight, and the names of its TLD files.</summary>
internal sealed record EdbIndex(EdbEntry[] Entries, IReadOnlyList<string> Names)
{
    public const int MostFiles = short.MaxValue;

    private const int HeaderSize = 12;

    /// <summary>Weeks of flying. It keeps a large file of another kind from being loaded.</summary>
    private const int MostEntries = 50_000_000;

    private const int LongestName = 1024;

    public static EdbIndex Read(IByteSource source)
    {
        using var reader = new BinaryReader(ByteSourceStream.Buffered(source));
        try
        {
            (long namesAt, long entryCount, long nameCount) =
                (reader.ReadUInt32(), reader.ReadUInt32(), reader.ReadUInt32());
            if (namesAt > source.Length || HeaderSize + entryCount * EdbEntry.Size > namesAt
                || entryCount > MostEntries || nameCount > MostFiles)
            {
                throw Unreadable(source);
            }

            reader.BaseStream.Position = namesAt;
            string[] names = [.. Enumerable.Range(0, (int)nameCount).Select(_ => ReadName(reader, source))];
            var entries = new EdbEntry[entryCount];
            source.Read(HeaderSize, MemoryMarshal.AsBytes(entries.AsSpan()));
            return new EdbIndex(entries, names);
        }
        catch (EndOfStreamException)
        {
            throw Unreadable(source);
        }
    }

    /// <summary>Copies an index with other entries, as many as it has. Every other byte stays.</summary>
    public static void Rewrite(IByteSource original, EdbEntry[] entries, Stream target)
    {
        using Stream bytes = ByteSourceStream.Buffered(original);
        bytes.CopyTo(target);
        target.Position = HeaderSize;
        target.Write(MemoryMarshal.AsBytes(entries.AsSpan()));
    }

    public void Write(Stream target)
    {
        using var writer = new BinaryWriter(target, Encoding.UTF8, leaveOpen: true);
        writer.Write(checked(HeaderSize + Entries.Length * EdbEntry.Size));
        writer.Write(Entries.Length);
        writer.Write(Names.Count);
        writer.Write(MemoryMarshal.AsBytes(Entries.AsSpan()));
        foreach (byte[] name in Names.Select(Encoding.UTF8.GetBytes))
        {
            writer.Write(checked((ushort)name.Length));
            writer.Write(name);
        }
    }

    /// <summary>Any folder is dropped, so that an index cannot lead out of the folder of its flight.</summary>
    private static string ReadName(BinaryReader reader, IByteSource source)
    {
        int length = reader.ReadUInt16();
        byte[] bytes = new byte[length <= LongestName ? length : throw Unreadable(source)];
        reader.ReadExactly(bytes);
        string name = Encoding.UTF8.GetString(bytes).Split('/', '\\')[^1];
        return string.Concat(name.Select(letter => char.IsControl(letter) ? '?' : letter));
    }

    private static PointCloudException Unreadable(IByteSource source) =>
        new($"{source.Name} is not an EAARL index, or is cut short; make one from the TLD files with eaarl_index.");
}
