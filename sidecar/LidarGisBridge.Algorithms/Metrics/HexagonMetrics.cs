using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class HexagonMetrics : Algorithm
{
    private static readonly NumberParameter CellArea = new("cell_area", "Hexagon area", NumberRange.Positive)
    {
        Help = "The area of one hexagon, in square units of the data.",
        Default = 400,
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Hexagons", "values");

    public override Declaration Declaration { get; } = new("hexagon_metrics", "Metrics by hexagon", Groups.Metrics)
    {
        Help = """
            Computes metrics of the points in each hexagon that has any. Hexagons have a corner pointing north, and one
            is centred on the south-west corner of the cloud's box.
            """,
        Example = "--input heights --metrics stdmetrics_z --output hexagons.gpkg",
        Tags = ["ABA", "hexbin", "statistics"],
        Parameters = [.. MetricParameters.All, CellArea, Output],
    };

    public override void Build(Step step)
    {
        var hexagons = new Hexagons(step.ExtremesOf(step.Points), Math.Sqrt(2 * step.Get(CellArea) / Math.Sqrt(3)));
        var metrics = new CellMetrics(
            MetricParameters.PointsOf(step), hexagons, MetricParameters.FormulaOf(step), step.Store);
        step.Outputs.Write(Output, new CellFeatures(
            metrics,
            MetricParameters.SchemaOf(GeometryKind.Polygon, [], metrics.Names),
            (cell, values) => new Feature(hexagons.CenterOf(cell), cell, hexagons.OutlineOf(cell), [.. values])));
    }

    /// <summary>Keyed by row from the south, and place in the row. Odd rows are shifted half a hexagon east.</summary>
    private sealed class Hexagons(Extremes extremes, double width) : CellGrouping
    {
        /// <summary>Anticlockwise from the north, in half widths and thirds of a row.</summary>
        private static readonly (int East, int North)[] Corners = [(0, 2), (-1, 1), (-1, -1), (0, -2), (1, -1), (1, 1)];

        private readonly double rowHeight = width * Math.Sqrt(3) / 2;

        public override double Reach => width / Math.Sqrt(3);

        public override Collector Used => extremes;

        public override Point2 CenterOf(SortKey cell) => At(cell, 0, 0);

        public byte[] OutlineOf(SortKey cell) =>
            Shapes.PolygonOf([.. Corners.Select(corner => At(cell, corner.East, corner.North))]).ToWkb();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void FindCells(
            ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, Span<SortKey> cells)
        {
            (double west, double south) = (extremes.Bounds.MinX, extremes.Bounds.MinY);
            for (int index = 0; index < cells.Length; index++)
            {
                (double east, double north) = (x[index] - west, y[index] - south);
                long row = (long)Math.Floor(north / rowHeight);
                (SortKey below, double toBelow) = NearestIn(row, east, north);
                (SortKey above, double toAbove) = NearestIn(row + 1, east, north);
                cells[index] = toAbove < toBelow ? above : below;
            }
        }

        private (SortKey Cell, double SquaredDistance) NearestIn(long row, double east, double north)
        {
            double shift = (row & 1) / 2.0;
            double place = Math.Floor((east + Grid.Tolerance) / width - shift + 0.5);
            return (new SortKey(row, (long)place), new Point2((place + shift) * width, row * rowHeight)
                .SquaredDistanceTo(new Point2(east, north)));
        }

        /// <summary>From whole numbers, so that neighbours have exactly the same corners.</summary>
        private Point2 At(SortKey cell, int east, int north) => new(
            extremes.Bounds.MinX + (2 * cell.Minor + (cell.Major & 1) + east) * (width / 2),
            extremes.Bounds.MinY + (3 * cell.Major + north) * (rowHeight / 3));
    }
}
