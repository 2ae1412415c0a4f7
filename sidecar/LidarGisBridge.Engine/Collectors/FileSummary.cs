using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>A value that grows from batches of points, and that two tasks can each hold a part of.</summary>
internal interface ISummary
{
    void Add(PointSet points);

    void Save(BinaryWriter writer);

    /// <summary>Adds what another summary of the same kind saved. Parts come in input order.</summary>
    void AddSaved(BinaryReader reader);
}

/// <summary>Streams the points inside the area of interest into one summary for each file.</summary>
internal sealed class FileSummary<T> : Collector<ILookup<long, PartialResult>>
    where T : ISummary
{
    private readonly PointStage points;
    private readonly Func<SurveyFile, T> create;

    /// <param name="points">It must stream; see <c>Step.Store</c>.</param>
    public FileSummary(PointStage points, ColumnSet columns, Func<SurveyFile, T> create)
    {
        this.points = points;
        this.create = create;
        Reads(points, 0, columns);
    }

    /// <summary>Whether files are summed up whole, however far they go beyond the area of interest.</summary>
    public bool IgnoresArea { get; init; }

    public override bool SpansSurvey => IgnoresArea;

    public override Streaming Streaming => Streaming.Required;

    public override ITaskCollector Begin() => new Collecting(this);

    /// <summary>Returns one summary of some files, which is created for the first of them.</summary>
    public T Of(params IReadOnlyList<SurveyFile> files)
    {
        T summary = create(files[0]);
        foreach (PartialResult result in files.SelectMany(file => Value[file.Number]))
        {
            result.Read(reader =>
            {
                summary.AddSaved(reader);
                return summary;
            });
        }

        return summary;
    }

    protected override ILookup<long, PartialResult> Merge(
        IReadOnlyList<PartialResult> results, IStageContext context) => results.ToLookup(result => result.Key);

    /// <summary>A streaming task stays within one file.</summary>
    private sealed class Collecting(FileSummary<T> collector) : ITaskCollector
    {
        private SurveyFile? file;
        private T? summary;

        public void Add(Chunk chunk, PartialResultWriter output)
        {
            file = chunk.Block!.Value.File;
            summary ??= collector.create(file);
            PointSet read = chunk.Read(collector.points, Box.Everything);
            using PointSet inside = collector.IgnoresArea ? read.View() : chunk.Area.Select(read);
            summary.Add(inside);
        }

        public void Finish(PartialResultWriter output)
        {
            if (summary is not null)
            {
                output.Write(file!.Box, file.Number, 1, summary.Save);
            }
        }

        public void Dispose()
        {
        }
    }
}
