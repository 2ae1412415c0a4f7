using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>A layer computed in full by an earlier pass, and optionally numbered over the whole survey.</summary>
internal sealed class StoredFeatures : FeatureStage
{
    private readonly int? numberField;
    private readonly Dictionary<Piece, Piece> numbersByPiece = [];
    private BoxIndex<Piece>? runs;

    /// <param name="numberField">
    /// The field that gets 1, 2, 3 in the layer's order. Features outside the area of interest, which later stages
    /// still need as neighbours, get -1, -2, -3.
    /// </param>
    public StoredFeatures(FeatureStage source, int? numberField = null)
        : base(source.Schema)
    {
        this.numberField = numberField;
        Awaits(new RunCollector(this, source));
    }

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region) => runs!.Query(region).SelectMany(Load);

    /// <summary>The features that <paramref name="region"/> owns, in the layer's order.</summary>
    public IEnumerable<Feature> InOrder(Box region) => FeaturePieces.InOrder(runs!.Query(region), Load)
        .Select(row => row.Feature)
        .Where(feature => region.Owns(feature.Anchor.X, feature.Anchor.Y));

    private IEnumerable<Feature> Load(Piece piece)
    {
        if (numberField is not { } field)
        {
            return FeaturePieces.Read(piece);
        }

        long[] numbers = numbersByPiece[piece].Read(reader => reader.ReadList<long>());
        return FeaturePieces.Read(piece).Select((feature, row) =>
        {
            feature.Values[field] = numbers[row];
            return feature;
        });
    }

    private void Number(IReadOnlyList<Piece> pieces, Job job)
    {
        IReadOnlyList<Piece> numbers = job.Derive(this, writer => WriteNumbers(pieces, job, writer));
        foreach (Piece list in numbers.SkipLast(1))
        {
            numbersByPiece[pieces[(int)list.Key]] = list;
        }

        job.SetLastNumber(this, numbers[^1].Read(reader => reader.ReadInt64()));
    }

    /// <summary>A list for each run, with the run's place as its key, and then the last number.</summary>
    private void WriteNumbers(IReadOnlyList<Piece> pieces, Job job, PieceWriter writer)
    {
        Dictionary<Piece, int> places = pieces.Index().ToDictionary(piece => piece.Item, piece => piece.Index);
        var open = new Dictionary<Piece, long[]>(ReferenceEqualityComparer.Instance);
        long inside = job.LastNumberBefore(this);
        long outside = 0;
        foreach ((Piece piece, int row, Feature feature) in FeaturePieces.InOrder(pieces, FeaturePieces.Read))
        {
            job.Run.Cancellation.ThrowIfCancellationRequested();
            long[] numbers = row == 0 ? open[piece] = new long[piece.Count] : open[piece];
            numbers[row] = job.Area.Contains(feature.Anchor) ? ++inside : --outside;
            if (row == piece.Count - 1)
            {
                writer.Write(piece.Bounds, places[piece], piece.Count, output => output.WriteList<long>(numbers));
                open.Remove(piece);
            }
        }

        writer.Write(Box.Empty, 0, 1, output => output.Write(inside));
    }

    private sealed class RunCollector : Collector
    {
        private readonly StoredFeatures stored;
        private readonly FeatureStage source;

        public RunCollector(StoredFeatures stored, FeatureStage source)
        {
            this.stored = stored;
            this.source = source;
            Reads(source);
        }

        public override ICollecting Begin() => new AtOnce((chunk, pieces) =>
            FeaturePieces.Write(
                pieces, [.. chunk.Read(source, chunk.Core).Where(feature => chunk.Owns(feature.Anchor))]));

        public override void Merge(IReadOnlyList<Piece> pieces, Job job)
        {
            stored.runs = new BoxIndex<Piece>(pieces, piece => piece.Bounds);
            if (stored.numberField is not null)
            {
                stored.Number(pieces, job);
            }
        }
    }
}
