using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Stands.Delineation;

/// <summary>Draws stands on a raster, once a pass has stored it.</summary>
/// <param name="bands">Those in which a stand is to be alike.</param>
/// <param name="leastHectares">A stand is smaller only where boundaries or the rim leave no more.</param>
internal sealed class Delineator(
    Step step, StoredRaster raster, int[] bands, double leastHectares, double typicalHectares)
{
    /// <summary>The smallest stand is about this many cells across, unless the raster's own are larger.</summary>
    private const double CellsAcrossLeast = 5;

    private const int CellsReadAlong = 1024;

    public Boundaries Boundaries { get; init; } = new([]);

    /// <summary>Whether the stands carry their area and the mean of each band.</summary>
    public bool AddsMeans { get; init; }

    private double LeastArea => InSquareUnits(leastHectares);

    private double WantedCellSize => Math.Sqrt(LeastArea) / CellsAcrossLeast;

    public StandLayer ToLayer()
    {
        IEnumerable<string> names = AddsMeans ? MeanNames().Prepend("area_ha") : [];
        var schema = new FeatureSchema(
            GeometryKind.Polygon, [StandLayer.NumberField, .. names.Select(name => new Field(name, FieldType.Real))]);
        double reach = 2 * Math.Max(WantedCellSize, raster.Grid.CellSize);
        return new StandLayer(schema, nameColumn: 0, Rows, new StageInput(raster, reach, ColumnSet.None));
    }

    private double InSquareUnits(double hectares) =>
        hectares * StandFigures.SquareMetresInHectare / Math.Pow(step.UnitLength(Unit.Length), 2);

    /// <summary>Bands without names are all called the same.</summary>
    private IEnumerable<string> MeanNames() => raster.Bands.Select((name, band) =>
        raster.Bands.Concat(["stand", "area_ha"])
            .Count(other => other.Equals(name, StringComparison.OrdinalIgnoreCase)) > 1 ? $"band_{band + 1}" : name);

    /// <summary>Stands are numbered from north to south, as trees are.</summary>
    private IEnumerable<(Shape, object?[])> Rows() => Draw()
        .OrderBy(polygon => (-polygon.Centroid.Y, polygon.Centroid.X))
        .Select((polygon, index) => ((Shape)polygon, (object?[])[index + 1L, .. AddsMeans ? MeansOf(polygon) : []]));

    private IEnumerable<Polygon> Draw()
    {
        var cells = new StandCells(raster, bands, WantedCellSize);
        var labels = new CellLabels(cells, Boundaries, LeastArea, InSquareUnits(typicalHectares), step);
        Shape[] outlines = [.. step.Area.Outlines, Footprint()];
        IndexedPointInAreaLocator[] locators = [.. outlines.Select(outline => new IndexedPointInAreaLocator(outline))];
        bool IsWanted(Polygon face) => face.InteriorPoint.Coordinate is var inner
            && labels[new Cell(cells.Grid.ColumnOf(inner.X), cells.Grid.RowOf(inner.Y))] != CellLabels.None
            && locators.All(locator => locator.Locate(inner) != Location.Exterior);

        IEnumerable<LineString> lines = new Borders(labels, Boundaries).Trace()
            .Concat(Boundaries.Lines)
            .Concat(outlines.SelectMany(Boundaries.LinesOf));
        return Faces.JoinSmall([.. Faces.Between(lines).Where(IsWanted)], LeastArea, Boundaries);
    }

    /// <summary>
    /// The cells at the rim reach beyond the points, or beyond the finer cells that they are made of.
    /// </summary>
    private Polygon Footprint() => Shapes.PolygonOf(
        !AddsMeans && raster.Layout.Footprint is { } cloud
            ? cloud.Value.Corners
            : raster.Grid.BoxOf(raster.Extent).Corners);

    private IEnumerable<object?> MeansOf(Polygon polygon)
    {
        var stand = new Stand(0, polygon, []);
        (double[] sums, double[] weights) = (new double[raster.Bands.Count], new double[raster.Bands.Count]);
        foreach (CellWindow part in raster.Grid.Touching(stand.Bounds).Split(CellsReadAlong, CellsReadAlong))
        {
            using Raster cells = raster.Read(part);
            using var shares = new PooledArray<double>(part.CellCount);
            CellShares.Measure(stand.Rings, raster.Grid, part, shares.Span);
            for (int index = 0; index < cells.Cells.Length; index++)
            {
                (int band, int cell) = Math.DivRem(index, part.CellCount);
                if (cells.Cells[index] is not double.NaN and var value)
                {
                    sums[band] += shares[cell] * value;
                    weights[band] += shares[cell];
                }
            }
        }

        return sums.Zip(weights, (sum, weight) => sum / weight)
            .Prepend(StandRows.HectaresOf(stand, step.UnitLength(Unit.Length)))
            .Select(value => (object?)AddedFields.Tidy(value));
    }
}
