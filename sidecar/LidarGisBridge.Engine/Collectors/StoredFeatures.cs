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
    public IEnumerable<Feature> InOrder(Box region) => FeaturePieces
        .InOrder(runs!.Query(region), Load, feature => feature.Order)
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

    /// <param name="places">For each run, the piece with its features' places.</param>
    private void Number(Piece[] features, Piece[] places, Job job)
    {
        IReadOnlyList<Piece> numbers = job.Derive(this, writer => WriteNumbers(places, job, writer));
        foreach (Piece list in numbers.SkipLast(1))
        {
            numbersByPiece[features[(int)list.Key]] = list;
        }

        job.SetLastNumber(this, numbers[^1].Read(reader => reader.ReadInt64()));
    }

    /// <summary>A list for each run, with the run's index as its key, and then the last number.</summary>
    private void WriteNumbers(Piece[] places, Job job, PieceWriter writer)
    {
        Dictionary<Piece, int> indexes = places.Index().ToDictionary(piece => piece.Item, piece => piece.Index);
        long inside = job.LastNumberBefore(this);
        long outside = 0;
        foreach (Numbering run in FeaturePieces.InOrder(places, Numbering.Begin, run => run.Next.Order))
        {
            job.Run.Cancellation.ThrowIfCancellationRequested();
            run.Numbers.Add(job.Area.Contains(run.Next.Anchor) ? ++inside : --outside);
            if (run.Numbers.Count == run.Piece.Count)
            {
                writer.Write(run.Piece.Bounds, indexes[run.Piece], run.Piece.Count, run.Save);
            }
        }

        writer.Write(Box.Empty, 0, 1, output => output.Write(inside));
    }

    /// <summary>All that numbering needs of a feature. One thread does it, so it does not read the rest.</summary>
    private readonly record struct Place(Point2 Anchor, SortKey Order);

    /// <summary>A run that is being numbered.</summary>
    private sealed class Numbering(Piece piece)
    {
        private readonly Place[] places = piece.Read(reader => reader.ReadList<Place>());

        public Piece Piece => piece;

        public List<long> Numbers { get; } = new(piece.Count);

        /// <summary>The first feature without a number.</summary>
        public Place Next => places[Numbers.Count];

        /// <summary>The run, once for each of its features.</summary>
        public static IEnumerable<Numbering> Begin(Piece piece) => Enumerable.Repeat(new Numbering(piece), piece.Count);

        public void Save(BinaryWriter writer) => writer.WriteList<long>([.. Numbers]);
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

        public override ICollecting Begin() => new AtOnce(Save);

        public override void Merge(IReadOnlyList<Piece> pieces, Job job)
        {
            if (stored.numberField is null)
            {
                stored.runs = new BoxIndex<Piece>(pieces, piece => piece.Bounds);
                return;
            }

            Piece[] features = [.. pieces.Where((_, index) => index % 2 == 0)];
            stored.runs = new BoxIndex<Piece>(features, piece => piece.Bounds);
            stored.Number(features, [.. pieces.Where((_, index) => index % 2 == 1)], job);
        }

        /// <summary>A run that is to be numbered is followed by a piece with its places.</summary>
        private void Save(Chunk chunk, PieceWriter pieces)
        {
            List<Feature> owned = [.. chunk.Read(source, chunk.Core).Where(feature => chunk.Owns(feature.Anchor))];
            FeaturePieces.Write(pieces, owned);
            if (stored.numberField is not null && owned.Count > 0)
            {
                Piece run = pieces.Pieces[^1];
                Place[] places = [.. owned.Select(feature => new Place(feature.Anchor, feature.Order))];
                pieces.Write(run.Bounds, run.Key, run.Count, writer => writer.WriteList<Place>(places));
            }
        }
    }
}
