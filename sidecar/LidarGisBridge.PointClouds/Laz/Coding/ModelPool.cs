namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>Every chunk starts with fresh models. A thread keeps its models and resets them instead.</summary>
internal sealed class ModelPool(bool forDecoding)
{
    [ThreadStatic]
    private static ModelPool? decoding;

    [ThreadStatic]
    private static ModelPool? encoding;

    private readonly Dictionary<int, Shelf> shelvesBySize = [];

    /// <summary>This thread's pool. Models that it handed out earlier must not be used any more.</summary>
    public static ModelPool Start<TCoder>()
        where TCoder : struct, ICoder
    {
        ModelPool pool = TCoder.Encodes ? encoding ??= new(forDecoding: false) : decoding ??= new(forDecoding: true);
        foreach (Shelf shelf in pool.shelvesBySize.Values)
        {
            shelf.InUse = 0;
        }

        return pool;
    }

    public SymbolModel Take(int symbolCount)
    {
        if (!shelvesBySize.TryGetValue(symbolCount, out Shelf? shelf))
        {
            shelvesBySize[symbolCount] = shelf = new Shelf(new SymbolModel(symbolCount, forDecoding));
        }

        if (shelf.InUse == shelf.Models.Count)
        {
            shelf.Models.Add(new SymbolModel(symbolCount, forDecoding));
        }

        SymbolModel model = shelf.Models[shelf.InUse++];
        model.CopyFrom(shelf.Untouched);
        return model;
    }

    private sealed record Shelf(SymbolModel Untouched)
    {
        public List<SymbolModel> Models { get; } = [];

        public int InUse { get; set; }
    }
}
