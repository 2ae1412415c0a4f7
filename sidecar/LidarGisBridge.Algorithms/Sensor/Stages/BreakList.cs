using System.Runtime.InteropServices;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Sensor.Stages;

/// <summary>A point's place in the order of time.</summary>
/// <param name="File">0 when all files are numbered together.</param>
/// <param name="Place">Settles equal times.</param>
internal readonly record struct Moment(long File, double Time, long Place) : IComparable<Moment>
{
    public int CompareTo(Moment other) => File != other.File ? File.CompareTo(other.File)
        : Time.CompareTo(other.Time) is not 0 and var order ? order
        : Place.CompareTo(other.Place);
}

/// <summary>The moments at which a number grows, in pages on disk, since there can be one for each pulse.</summary>
internal sealed class BreakList
{
    private const int PageLength = 2048;

    private readonly List<Moment> firstOfPage = [];
    private readonly IReadOnlyList<PartialResult> pages;
    private readonly Dictionary<long, long> firstOfFile = [];

    /// <param name="breaks">In order. The first point of each file is one.</param>
    public BreakList(IEnumerable<Moment> breaks, string path)
    {
        using var writer = new PartialResultWriter(path);
        long count = 0;
        foreach (Moment[] page in breaks.Chunk(PageLength))
        {
            firstOfPage.Add(page[0]);
            writer.Write(Box.Empty, 0, page.Length, output => output.WriteList<Moment>(page));
            foreach (Moment moment in page)
            {
                firstOfFile.TryAdd(moment.File, count++);
            }
        }

        pages = writer.Results;
    }

    /// <summary>Gives each moment the number of its file's breaks up to it. The moments are left sorted.</summary>
    public void Number(Span<Moment> moments, Span<double> numbers)
    {
        using var buffer = new PooledArray<int>(moments.Length);
        Span<int> order = buffer.Span;
        Rows.FillSequence(order);
        moments.Sort(order);
        (int pageNumber, Moment[] page) = (-1, []);
        for (int index = 0; index < moments.Length; index++)
        {
            Moment moment = moments[index];
            if (pageNumber < 0 || (pageNumber + 1 < pages.Count && moment.CompareTo(firstOfPage[pageNumber + 1]) >= 0))
            {
                pageNumber = LastUpTo(CollectionsMarshal.AsSpan(firstOfPage), moment);
                page = pages[pageNumber].Read(reader => reader.ReadList<Moment>());
            }

            numbers[order[index]] =
                (long)pageNumber * PageLength + LastUpTo(page, moment) - firstOfFile[moment.File] + 1;
        }
    }

    private static int LastUpTo(ReadOnlySpan<Moment> sorted, Moment moment) =>
        sorted.BinarySearch(moment) is var found && found >= 0 ? found : ~found - 1;
}
