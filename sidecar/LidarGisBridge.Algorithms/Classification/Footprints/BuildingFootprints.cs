using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Engine.Components;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Search;
using LidarGisBridge.PointClouds.Columns;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Distance;

namespace LidarGisBridge.Algorithms.Classification.Footprints;

/// <summary>A polygon with its area and heights for each group of connected building cells.</summary>
internal sealed class BuildingFootprints : FeatureStage
{
    private const double UsualSizeMetres = 30;

    /// <summary>A smaller opening in a roof, or one without ground in it, is a skylight or a wet patch.</summary>
    private const double SmallestCourtyardSquareMetres = 10;

    private static readonly FeatureSchema Fields = new(
        GeometryKind.Polygon,
        new("buildingID", FieldType.Integer),
        new("area", FieldType.Real),
        new("ground_elevation", FieldType.Real),
        new("eave_height", FieldType.Real),
        new("ridge_height", FieldType.Real));

    private readonly ComponentOutlines outlines;
    private readonly PointStage points;
    private readonly Surface ground;
    private readonly double cellSize;
    private readonly double metre;

    /// <param name="points">Those of buildings and of the ground.</param>
    /// <param name="metre">Its length in the units of the map.</param>
    public BuildingFootprints(ConnectedCells cells, PointStage points, Surface ground, double metre)
        : base(Fields)
    {
        (this.points, this.ground, this.metre, cellSize) = (points, ground, metre, cells.Grid.CellSize);
        outlines = new ComponentOutlines(
            cells,
            new FeatureSchema(GeometryKind.MultiPolygon, Fields.Fields[0]),
            (building, outline) => Feature.Of(outline.ToWkb(), building.Number));
        Reads(outlines);
        Reads(points, UsualSizeMetres * metre, PointFields.XYZ | PointFields.Classification, canGrow: true);
        Reads(ground, UsualSizeMetres * metre, canGrow: true);
    }

    public override IEnumerable<Feature> Compute(Chunk chunk, Box region)
    {
        List<Feature> buildings = chunk.Read(outlines, region);
        Polygon[] shapes = [.. buildings.Select(building => Shapes.PolygonsOf(Shapes.FromWkb(building.Wkb)).First())];
        Box bounds = Box.Around(shapes.Select(shape => shape.EnvelopeInternal.ToBox())).Expand(cellSize);
        using PointSet around = chunk.Read(points, bounds.Union(region)).Within(bounds);
        using var search = new NeighbourSearch([.. Enumerable.Range(0, around.Count).Select(around.PositionOf)]);
        double[] floors = FloorsOf(chunk, shapes);
        return [.. buildings.Select((building, index) =>
        {
            chunk.Cancellation.ThrowIfCancellationRequested();
            return Describe(building, shapes[index], floors[index], around, search);
        })];
    }

    private static double Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Where(double.IsFinite).Order()];
        return sorted.Length == 0 ? double.NaN : sorted[(int)Math.Round(share * (sorted.Length - 1))];
    }

    private static double? Rounded(double value) => double.IsNaN(value) ? null : Math.Round(value, 2);

    private static List<int> PointsIn(Polygon polygon, PointSet around, NeighbourSearch search, bool ofBuildings)
    {
        var locator = new IndexedPointInAreaLocator(polygon);
        List<int> found = [];
        search.FindIn(polygon.EnvelopeInternal.ToBox(), found);
        return found.FindAll(index => around.Columns.Classification[index] == PointClasses.Building == ofBuildings
            && locator.Locate(CoordinateOf(around.PositionOf(index))) != Location.Exterior);
    }

    private static Coordinate CoordinateOf(Point2 position) => new(position.X, position.Y);

    /// <summary>Returns for each building the median elevation of the ground along its outline.</summary>
    private double[] FloorsOf(Chunk chunk, Polygon[] shapes)
    {
        var queries = new ListedQueries(
            shapes.SelectMany(shape => shape.Shell.Coordinates).Select(corner => new Point2(corner.X, corner.Y)),
            ground.Lattice);
        double[] steps = new double[queries.Count];
        ground.Evaluate(chunk, queries, steps, usesNearest: true);
        int end = 0;
        return Array.ConvertAll(
            shapes, shape => ground.Lattice.Z.ToCoordinate(Quantile(steps[end..(end += shape.Shell.Count)], 0.5)));
    }

    private Feature Describe(Feature building, Polygon cells, double floor, PointSet around, NeighbourSearch search)
    {
        cells = new Polygon(cells.Shell, [.. cells.Holes.Where(hole => new Polygon(hole) is var yard
            && yard.Area >= SmallestCourtyardSquareMetres * metre * metre
            && PointsIn(yard, around, search, ofBuildings: false).Count > 0)]);
        List<int> own = PointsIn(cells, around, search, ofBuildings: true);
        Polygon footprint = StraightOutline.Of(cells, cellSize, Math.Sqrt(cells.Area / Math.Max(1, own.Count)));

        // The highest point in each half metre is on the roof and not on a wall. Gables take up to half of the outline,
        // so the lower quartile along it is at the eaves, and only chimneys and aerials are above the 99th percentile.
        var grid = new Geometry.Grids.Grid(metre / 2);
        int[] roof = [.. own
            .GroupBy(index => (grid.ColumnOf(around.PositionOf(index).X), grid.RowOf(around.PositionOf(index).Y)))
            .Select(cell => cell.MaxBy(index => (around.Columns.Z[index], around.PositionOf(index))))];
        var edge = new IndexedFacetDistance(cells.Boundary);
        bool IsAtEdge(int index) => edge.IsWithinDistance(new Point(CoordinateOf(around.PositionOf(index))), metre / 2);
        double HeightOf(int index) => around.Lattice.Z.ToCoordinate(around.Columns.Z[index]) - floor;
        return building with
        {
            Wkb = footprint.ToWkb(),
            Values =
            [
                building.Values[0], Rounded(footprint.Area), Rounded(floor),
                Rounded(Quantile(roof.Where(IsAtEdge).Select(HeightOf), 0.25)),
                Rounded(Quantile(roof.Select(HeightOf), 0.99)),
            ],
        };
    }
}
