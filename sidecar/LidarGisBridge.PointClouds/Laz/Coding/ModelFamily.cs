using System.Runtime.CompilerServices;

namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>
/// Separate models, of which a context selects one. Most contexts never occur, so each is made on use.
/// </summary>
internal readonly struct ModelFamily(ModelPool pool, int contextCount, int symbolCount)
{
    private readonly SymbolModel?[] models = new SymbolModel[contextCount];

    public SymbolModel this[int context]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => models[context] ?? Create(context);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private SymbolModel Create(int context) => models[context] = pool.Take(symbolCount);
}
