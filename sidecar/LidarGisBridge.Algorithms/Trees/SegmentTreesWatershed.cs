using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using static LidarGisBridge.Algorithms.Trees.CanopySegmentation;

namespace LidarGisBridge.Algorithms.Trees;

internal sealed class SegmentTreesWatershed : Algorithm
{
    private static readonly FeatureSchema PeakSchema =
        new(GeometryKind.None, TreeTops.IdField, new("radius", FieldType.Integer));

    private static readonly NumberField PeakId = PeakSchema.Number(TreeTops.IdField);
    private static readonly NumberField PeakRadius = PeakSchema.Number("radius");

    private static readonly NumberParameter Tolerance = new("tol", "Least prominence", NumberRange.NotNegative)
    {
        Help = "A peak that rises less than this above where it meets another crown is merged into that. Raise it if "
            + "crowns are split.",
        Default = 1,
        Unit = Unit.Height,
    };

    private static readonly NumberParameter Neighbours = new("ext", "Neighbourhood radius", NumberRange.Whole(1, 20))
    {
        Help = "A cell's neighbours are those within this many rows and columns.",
        Default = 1,
        Unit = Unit.Cells,
    };

    public override Declaration Declaration { get; } = new(
        "segment_trees_watershed", "Crowns by watershed", Groups.Trees)
    {
        Help = $"""
            Finds crowns by flooding a canopy height model from its peaks downwards, so it needs no tree tops. Smooth
            the model with fill_canopy first. Trees are numbered by falling height. A crown wider than about 25 m can
            depend on the chunks.

            {OutputsHelp}
            """,
        Example = "--input heights --chm canopy.tif --output trees --output-crowns crowns.gpkg",
        Tags = ["segmentation", "crown", "flooding", "ITS", "segment_trees"],
        Reads = Reads.OptionalPoints,
        Parameters = [CanopyModel, LowestHeight, Tolerance, Neighbours, .. Outputs],
    };

    public override void Build(Step step)
    {
        const double BufferMetres = 50;
        RasterStage canopy = step.StoredRaster(CanopyModel);
        var rules = new FloodRules(step.Get(LowestHeight), step.Get(Tolerance), (int)step.Get(Neighbours));
        int buffer = (int)Math.Clamp(
            BufferMetres / step.UnitLength(Unit.Length) / canopy.Grid.CellSize, 10 * rules.Radius, 1000);
        var flooded = new Flooded(canopy, rules, buffer);
        var peaks = new StoredFeatures(new Peaks(flooded, canopy), TreeTops.IdField);
        var labels = new Numbered(step.Store(flooded), peaks, buffer);
        Write(
            step,
            new Segmentation(step.Store(labels), canopy, peaks, new TreeIds(PeakId, AreIntegers: true), RadiusOf));
    }

    private static int RadiusOf(Feature peak) => (int)PeakRadius.Of(peak);

    /// <summary>
    /// For each cell, how many columns and rows away its peak is, and how far the cells of a peak reach.
    /// </summary>
    private sealed class Flooded : FocalRaster
    {
        private readonly FloodRules rules;

        public Flooded(RasterStage canopy, FloodRules rules, int buffer)
            : base(canopy, buffer, "columns", "rows", "radius") => this.rules = rules;

        protected override void Filter(Raster padded, Raster result)
        {
            int[] peaks = new Watershed(padded, rules).Flood();
            for (int cell = 0; cell < peaks.Length; cell++)
            {
                if (peaks[cell] >= 0)
                {
                    Note(result, padded.Window.CellAt(cell), padded.Window.CellAt(peaks[cell]));
                }
            }
        }

        private static void Note(Raster result, Cell cell, Cell peak)
        {
            CellWindow window = result.Window;
            (long columns, long rows) = (peak.Column - cell.Column, peak.Row - cell.Row);
            if (window.Contains(cell.Column, cell.Row))
            {
                result.Band(0)[window.IndexOf(cell.Column, cell.Row)] = columns;
                result.Band(1)[window.IndexOf(cell.Column, cell.Row)] = rows;
            }

            if (window.Contains(peak.Column, peak.Row))
            {
                ref double radius = ref result.Band(2)[window.IndexOf(peak.Column, peak.Row)];
                radius = double.MaxNumber(radius, Math.Max(Math.Abs(columns), Math.Abs(rows)));
            }
        }
    }

    private sealed class Peaks : FeatureStage
    {
        private readonly Flooded flooded;
        private readonly RasterStage canopy;

        public Peaks(Flooded flooded, RasterStage canopy)
            : base(PeakSchema)
        {
            (this.flooded, this.canopy) = (flooded, canopy);
            Reads(flooded);
            Reads(canopy);
        }

        public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
        {
            CellWindow window = flooded.Grid.Touching(region);
            (Raster radii, Raster heights) = (chunk.Read(flooded, window), chunk.Read(canopy, window));
            foreach (int index in Enumerable.Range(0, window.CellCount).Where(index => radii.Band(2)[index] >= 0))
            {
                // Heights are positive, so their bits sort as they do.
                Cell cell = window.CellAt(index);
                var order = new SortKey(
                    -BitConverter.DoubleToInt64Bits(heights.Cells[index]), (cell.Row << 32) + cell.Column);
                yield return new Feature(flooded.Grid.CenterOf(cell), order, [], [null, (long)radii.Band(2)[index]]);
            }
        }
    }

    /// <summary>
    /// A cell keeps its peak only if the chunk that owns the peak has found it too, with a crown that wide.
    /// </summary>
    private sealed class Numbered : RasterStage
    {
        private readonly RasterStage flooded;
        private readonly FeatureStage peaks;

        public Numbered(RasterStage flooded, FeatureStage peaks, int buffer)
            : base(flooded.Layout, "treeID")
        {
            (this.flooded, this.peaks) = (flooded, peaks);
            Reads(flooded);
            Reads(peaks, buffer * Grid.CellSize);
        }

        public override CellType Type => CellType.Int32;

        public override Raster Compute(Chunk chunk, CellWindow window)
        {
            Raster offsets = chunk.Read(flooded, window);
            long furthest = (long)offsets.Cells[..(2 * window.CellCount)].ToArray().Where(double.IsFinite)
                .Select(Math.Abs).DefaultIfEmpty().Max();
            Dictionary<Cell, Feature> known = chunk.Read(peaks, Grid.BoxOf(window.Expand(furthest)))
                .ToDictionary(peak => new Cell(Grid.ColumnOf(peak.Anchor.X), Grid.RowOf(peak.Anchor.Y)));

            var labels = new Raster(window);
            IEnumerable<int> cells = Enumerable.Range(0, window.CellCount);
            foreach (int index in cells.Where(index => !double.IsNaN(offsets.Cells[index])))
            {
                (long columns, long rows) = ((long)offsets.Band(0)[index], (long)offsets.Band(1)[index]);
                (long column, long row) = window.CellAt(index);
                if (known.TryGetValue(new Cell(column + columns, row + rows), out Feature? peak)
                    && Math.Max(Math.Abs(columns), Math.Abs(rows)) <= RadiusOf(peak))
                {
                    labels.Cells[index] = PeakId.Of(peak);
                }
            }

            return labels;
        }
    }
}
