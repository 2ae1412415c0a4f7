using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Sources;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>A raster as one GeoTIFF, as several by template, or as a .vrt over one for each chunk.</summary>
internal sealed class RasterOutputWriter(OutputRequest request, StoredRaster raster) : OutputWriter(request)
{
    /// <summary>A GeoTIFF lists its tiles in memory, whether or not they hold anything.</summary>
    private const double MostCellsInFile = 2e11;
    private const int CellsAlongMosaicTile = 16 * GeoTiffWriter.TileSize;
    private const string MosaicTileName = "{ID}.tif";

    /// <summary>This many squares are read ahead, which keeps the compressing threads busy.</summary>
    private const int SquaresAtOnce = 4;

    public override bool IsMap => true;

    public override bool IsWrittenLast => true;

    public override bool IsWrittenBesideWarnings => true;

    public override string? TilePattern => Name!.IsPlain ? null : Name.Pattern;

    private StoredRaster Raster => raster;

    private Grid Grid => raster.Grid;

    public override IEnumerable<OutputFile> Plan(IReadOnlyList<OutputWriter> parts, Staging staging)
    {
        OutputName name = Name!;
        if (name.Extension == ".vrt" && name.IsPlain)
        {
            return PlanMosaic([.. parts.Cast<RasterOutputWriter>()], staging);
        }

        if (name.Extension is not (".tif" or ".tiff"))
        {
            throw name.Refuse("a .tif, or one .vrt");
        }

        // A filter or a stage may leave out the stray points that make the box large, which only the run shows.
        if (name.IsPlain && !parts.Any(part => part.Job.Coverage.Boxes.Any(data => data.Parts is not null)))
        {
            CheckSize(Grid.Covering(Box.Around(parts.Select(part => part.Job.Coverage.Limit))));
        }

        var files = FilesOf<RasterOutputWriter>(parts, name, part => part.Grid.CellSize).ToList();
        return files.Select(file => new OutputFile(file.Key, path => Write(path, [.. file], keepsEmpty: name.IsPlain))
        {
            Weight = parts.Sum(part => part.Weight) / files.Count,
        });
    }

    public override Box BoxOfTile(string path)
    {
        using var reader = new RasterReader(path);
        return new FileRaster(reader).Bounds;
    }

    public override IEnumerable<string> FindEarlierTiles()
    {
        if (Name!.Extension != ".vrt" || !RasterReader.Recognizes(Name.FullPath))
        {
            return [];
        }

        using var mosaic = new RasterReader(Name.FullPath);
        return mosaic.Files.Where(file => int.TryParse(Path.GetFileNameWithoutExtension(file), out int id)
            && file == Name.Beside(MosaicTileName).For(new Tile(id, Box.Empty)));
    }

    public override void Conclude(IReadOnlyList<OutputWriter> parts, int fileCount)
    {
        if (fileCount == 0)
        {
            throw new JobException(
                $"No cell of {Name!.Parameter} gets a value; check the area, the filter and the cell size.");
        }
    }

    private static CellWindow WindowOf(IEnumerable<(RasterOutputWriter Part, Box Box)> sources) => sources
        .Aggregate(default(CellWindow), (all, source) => all.Union(source.Part.WindowIn(source.Box)));

    private CellWindow WindowIn(Box box)
    {
        Box wanted = box.Intersect(Job.Area.Bounds).Intersect(Grid.BoxOf(raster.Extent));
        return Grid.OwnedBy(wanted).Intersect(raster.Extent);
    }

    private void CheckSize(CellWindow window)
    {
        if ((double)window.Width * window.Height > MostCellsInFile
            || Math.Max(window.Width, window.Height) > int.MaxValue)
        {
            throw new UsageException(
                $"{Name!.Parameter} would have {window.Width:N0} by {window.Height:N0} cells, too many for one "
                + "GeoTIFF; choose a larger cell size, write a .vrt, or leave out stray points with extent.");
        }
    }

    private RasterLayout LayoutOf(CellWindow window, IEnumerable<RasterOutputWriter> parts) => new(
        Grid.XOf(window.Column),
        Grid.YOf(window.Row),
        Grid.CellSize,
        checked((int)window.Width),
        checked((int)window.Height),
        raster.Bands,
        parts.Any(part => part.Raster.NeedsDoubles) ? CellType.Float64 : raster.Type,
        DataCrs.FirstKnown(parts.Select(part => part.Crs)).System);

    private IEnumerable<OutputFile> PlanMosaic(RasterOutputWriter[] parts, Staging staging)
    {
        Coverage[] coverages = [.. parts.Select(part => part.Job.Coverage)];
        Coverage all = coverages[0] with
        {
            Boxes = [.. coverages.SelectMany(coverage => coverage.Boxes)],
            Limit = Box.Around(coverages.Select(coverage => coverage.Limit)),
        };
        OutputName template = Name!.Beside(MosaicTileName);
        List<Tile> tiles = ChunkPlanner.TilesFor(Job.Run.Arguments, all)
            ?? Tiling.Squares(all, CellsAlongMosaicTile * Grid.CellSize, Job.Run.Arguments.Get(Common.ChunkAlignment));
        (RasterOutputWriter, Box)[] SourcesOf(Tile tile) => [.. parts.Select(part => (part, tile.Box))];

        foreach (Tile tile in tiles)
        {
            yield return new OutputFile(template.For(tile), path => Write(path, SourcesOf(tile), keepsEmpty: false))
            {
                Weight = parts.Sum(part => part.Weight) / tiles.Count,
            };
        }

        yield return new OutputFile(Name.FullPath, path =>
        {
            CellWindow whole = WindowOf(parts.Select(part => (part, Box.Everything)));
            MosaicTile Place(Tile tile, CellWindow window) => new(
                Path.GetRelativePath(Path.GetDirectoryName(Name.FullPath)!, template.For(tile)).Replace('\\', '/'),
                window.Column - whole.Column,
                window.Row - whole.Row,
                window.Width,
                window.Height);
            VrtWriter.Write(path, LayoutOf(whole, parts), [.. tiles
                .Where(tile => staging.Find(template.For(tile)) is not null)
                .Select(tile => Place(tile, WindowOf(SourcesOf(tile))))]);
            return true;
        })
        { IsIndex = true };
    }

    private bool Write(string path, (RasterOutputWriter Part, Box Box)[] sources, bool keepsEmpty)
    {
        CellWindow whole = WindowOf(sources);
        if (whole.IsEmpty)
        {
            return false;
        }

        CheckSize(whole);
        RasterOutputWriter[] parts = [.. sources.Select(source => source.Part)];
        using var writer = new GeoTiffWriter(path, parts[0].LayoutOf(whole, parts), Job.Run.Threads);
        bool hasValues = false;
        foreach (int band in Enumerable.Range(0, raster.Bands.Count))
        {
            hasValues |= new RasterPyramid(writer, band, whole, averages: raster.Type == CellType.Float32)
            {
                MayHaveValues = window => parts.Any(part => part.Raster.HasValuesIn(window)),
                Read = windows =>
                    Job.Run.Workers.SelectAhead(windows, window => Read(window, band, parts), SquaresAtOnce),
            }.Write();
        }

        writer.Complete();
        return hasValues || keepsEmpty;
    }

    /// <summary>Where independent files overlap, the higher value wins.</summary>
    private static Raster Read(CellWindow window, int band, RasterOutputWriter[] parts)
    {
        Raster? merged = null;
        foreach (RasterOutputWriter part in parts.Where(part => part.Raster.HasValuesIn(window)))
        {
            Raster cells = part.Raster.Read(window, band, 1);
            part.Job.Area.Mask(cells, part.Grid);
            if (merged is not null)
            {
                CellMerge.Highest.Apply(merged, cells, 0);
                merged.Dispose();
            }

            merged = cells;
        }

        return merged ?? new Raster(window);
    }
}
