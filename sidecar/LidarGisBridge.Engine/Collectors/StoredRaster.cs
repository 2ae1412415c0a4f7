using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Collectors;

/// <summary>
/// A raster computed in full by an earlier pass. Any window of it can be read without touching a point.
/// </summary>
internal sealed class StoredRaster : RasterStage
{
    private readonly RasterStage source;
    private readonly CellMerge merge;
    private readonly TileCollector tiles;
    private bool? needsDoubles;

    public StoredRaster(RasterStage source)
        : base(source.Layout, source.Bands)
    {
        this.source = source;
        merge = source.Binning?.Merge ?? CellMerge.Highest;
        Awaits(tiles = new TileCollector(this));
    }

    public override CellType Type => source.Type;

    public override DataCrs Crs => source.Crs;

    public override bool IsStored => true;

    /// <summary>Whether it has values, such as GPS times, that are too large for the floats of its type.</summary>
    public bool NeedsDoubles => needsDoubles ??= IsNarrow && TilesIn(Extent).Exists(HoldsDoubles);

    /// <summary>Whether tiles are saved as floats where those will do. Parts of sums must stay exact.</summary>
    private bool IsNarrow => Type == CellType.Float32 && !merge.Adds;

    /// <summary>Returns the raster itself if it is stored in this way already.</summary>
    public static StoredRaster Of(RasterStage raster) => raster as StoredRaster ?? new(raster);

    public override Raster Compute(Chunk chunk, CellWindow window) => Read(window);

    public bool HasValuesIn(CellWindow window) =>
        !window.Intersect(Extent).IsEmpty && (!double.IsNaN(merge.Empty) || TilesIn(window).Count > 0);

    public override IEnumerable<Box> DataBoxesIn(Box region) =>
        tiles.Value.Query(region).Select(result => result.Bounds);

    public Raster Read(CellWindow window) => Read(window, 0, Bands.Count);

    public Raster Read(CellWindow window, int firstBand, int bandCount)
    {
        var inside = new Raster(window.Intersect(Extent), bandCount);
        inside.Cells.Fill(merge.Empty);
        bool IsWanted(PartialResult result) => result.Key >= firstBand && result.Key < firstBand + bandCount;
        foreach (PartialResult result in TilesIn(inside.Window).Where(IsWanted))
        {
            using Raster tile = result.Read(reader => Load(reader, HoldsDoubles(result)));
            merge.Apply(tile, inside, (int)result.Key - firstBand);
        }

        if (inside.Window == window)
        {
            return inside;
        }

        using (inside)
        {
            return inside.Crop(window);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Convert<TFrom, TTo>(ReadOnlySpan<TFrom> from, Span<TTo> to)
        where TFrom : System.Numerics.INumberBase<TFrom>
        where TTo : System.Numerics.INumberBase<TTo>
    {
        for (int index = 0; index < from.Length; index++)
        {
            to[index] = TTo.CreateTruncating(from[index]);
        }
    }

    private static bool HoldsDoubles(PartialResult tile) =>
        tile.Length == Unsafe.SizeOf<CellWindow>() + sizeof(double) * tile.Count;

    private static Raster Load(BinaryReader reader, bool holdsDoubles)
    {
        var tile = new Raster(reader.ReadValue<CellWindow>());
        if (holdsDoubles)
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(tile.Cells));
            return tile;
        }

        using var narrow = new PooledArray<float>(tile.Cells.Length);
        reader.ReadExactly(MemoryMarshal.AsBytes(narrow.Span));
        Convert<float, double>(narrow.Span, tile.Cells);
        return tile;
    }

    private List<PartialResult> TilesIn(CellWindow window) =>
        tiles.Value.Query(Grid.BoxOf(window).Expand(-Grid.CellSize / 4));

    /// <summary>Saves each band in tiles, and leaves out those that hold nothing.</summary>
    private void Save(Raster raster, PartialResultWriter output)
    {
        foreach (CellWindow window in raster.Window.Split(CellAccumulator.TileSize, CellAccumulator.TileSize))
        {
            using Raster tile = raster.Crop(window);
            if (IsNarrow)
            {
                tile.RoundToSingle();
            }

            foreach (int band in Enumerable.Range(0, Bands.Count).Where(band => tile.HasValues(band)))
            {
                output.Write(Grid.BoxOf(window), band, window.CellCount, writer =>
                {
                    using var narrow = new PooledArray<float>(window.CellCount);
                    Convert<double, float>(tile.Band(band), narrow.Span);
                    writer.WriteValue(window);
                    writer.Write(
                        IsNarrow && !tile.NeedsDoubles(band)
                            ? MemoryMarshal.AsBytes(narrow.Span)
                            : MemoryMarshal.AsBytes(tile.Band(band)));
                });
            }
        }
    }

    private sealed class TileCollector : Collector<BoxIndex<PartialResult>>
    {
        private readonly StoredRaster stored;

        public TileCollector(StoredRaster stored)
        {
            this.stored = stored;
            Reads(new StageInput(stored.source, 0, ColumnSet.None) { IsOwnedCellsOnly = true });
        }

        public override Streaming Streaming =>
            stored.source.Binning is { Points.IsStreamable: true } ? Streaming.Possible : Streaming.Never;

        public override ITaskCollector Begin() => new Collecting(stored);

        protected override BoxIndex<PartialResult> Merge(IReadOnlyList<PartialResult> results, IStageContext context) =>
            new(results, result => result.Bounds);
    }

    private sealed class Collecting(StoredRaster stored) : ITaskCollector
    {
        private const int MostTilesInMemory = 128;

        private readonly CellAccumulator cells = new(stored.source.Binning?.Bins ?? stored.Grid, stored.merge);

        public void Add(Chunk chunk, PartialResultWriter output)
        {
            if (chunk.Block is null)
            {
                stored.Save(chunk.Read(stored.source, stored.Grid.OwnedBy(chunk.Core)), output);
                return;
            }

            IBinning binned = stored.source.Binning!;
            foreach (PointSet part in InCompactParts(chunk.Read(binned.Points, Box.Everything)))
            {
                binned.Bin(part, cells);
                if (cells.TileCount > MostTilesInMemory)
                {
                    Finish(output);
                }
            }
        }

        public void Finish(PartialResultWriter output)
        {
            foreach (Raster tile in cells.Tiles())
            {
                stored.Save(tile, output);
            }
        }

        public void Dispose() => cells.Dispose();

        /// <summary>
        /// A block can be scattered over a whole survey, as the root of a COPC is, and touch every tile.
        /// </summary>
        private IEnumerable<PointSet> InCompactParts(PointSet points)
        {
            CellWindow touched = stored.Grid.Touching(points.Bounds);
            if (points.Count <= MostTilesInMemory || touched.Width + touched.Height <= 16 * CellAccumulator.TileSize)
            {
                yield return points;
                yield break;
            }

            Box bounds = points.Bounds.Expand(points.Lattice.X.Scale);
            bool wide = bounds.Width > bounds.Height;
            foreach (Box side in bounds.Cut(wide, wide ? bounds.Center.X : bounds.Center.Y))
            {
                using PointSet part = points.Within(side);
                foreach (PointSet compact in InCompactParts(part))
                {
                    yield return compact;
                }
            }
        }
    }
}
