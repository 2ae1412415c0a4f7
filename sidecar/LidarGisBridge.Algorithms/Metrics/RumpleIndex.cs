using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.Geometry.Triangulation;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Metrics;

internal sealed class RumpleIndex : Algorithm
{
    /// <summary>Areas are summed as whole numbers of this share of a cell, or of a step squared.</summary>
    private const double PartsOfUnit = 1 << 30;

    private static readonly OutputParameter Output = SharedParameters.TableOutput("Rumple index");

    private static readonly FeatureSchema Schema = new(GeometryKind.None, new Field("rumple_index", FieldType.Real));

    public override Declaration Declaration { get; } = new("rumple_index", "Rumple index", Groups.Metrics)
    {
        Help = """
            Measures roughness as the area of a surface over that of its plan, which is 1 when it is flat. The input is
            a canopy raster (Jenness 2004), or points, of which the Delaunay surface is taken. Choose surface points
            first, such as with the filter -keep_first.

            For a map of it, use rumple_index(X, Y, Z) in pixel_metrics.
            """,
        Example = "--input canopy.tif",
        Tags = ["roughness", "rugosity", "complexity"],
        Reads = Reads.PointsOrRaster,
        Parameters = [Output],
    };

    public override void Build(Step step)
    {
        Totals areas = step.InputRaster() is { } raster
            ? new RasterAreas(raster.IsStored ? raster : step.Store(raster))
            : new TriangleAreas(step.Points);
        double Rumple() => areas[2] < 4 && areas is TriangleAreas ? double.NaN : (double)areas[0] / (double)areas[1];
        step.Outputs.WriteTable(Output, Schema, () => [Feature.Of([], Rumple())], areas);
    }

    private static Int128 InParts(double area) => (Int128)Math.Round(area * PartsOfUnit);

    /// <summary>The surface's area, and the plan's.</summary>
    private sealed class RasterAreas : Totals
    {
        /// <summary>The eight neighbours in turn, and the first again.</summary>
        private static readonly (int Column, int Row)[] Fan =
            [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)];

        private readonly RasterStage raster;

        public RasterAreas(RasterStage raster)
            : base(3)
        {
            this.raster = raster;
            Reads(raster, raster.Grid.CellSize);
        }

        protected override void Add(Chunk chunk, Span<Int128> sums)
        {
            CellWindow owned = raster.Grid.OwnedBy(chunk.Core).Intersect(raster.Extent);
            Raster cells = chunk.Read(raster, owned.Expand(1));
            for (int index = 0; index < owned.CellCount; index++)
            {
                Cell cell = owned.CellAt(index);
                if (!double.IsNaN(cells.At(cell.Column, cell.Row)) && chunk.Area.Contains(raster.Grid.CenterOf(cell)))
                {
                    sums[0] += InParts(SurfaceOf(cells, cell));
                    sums[1] += InParts(1);
                }
            }
        }

        /// <summary>In cells: a quarter of the fan of triangles to the neighbours' centres.</summary>
        private double SurfaceOf(Raster cells, Cell cell)
        {
            CellWindow extent = raster.Extent;
            Point3 CornerAt((int Column, int Row) offset)
            {
                double height = cells.At(
                    Math.Clamp(cell.Column + offset.Column, extent.Column, extent.EndColumn - 1),
                    Math.Clamp(cell.Row + offset.Row, extent.Row, extent.EndRow - 1));
                double rise = double.IsNaN(height) ? 0 : height - cells.At(cell.Column, cell.Row);
                return new Point3(offset.Column, offset.Row, rise / raster.Grid.CellSize);
            }

            double doubled = 0;
            for (int side = 1; side < Fan.Length; side++)
            {
                doubled += Point3.Normal(default, CornerAt(Fan[side - 1]), CornerAt(Fan[side])).Length;
            }

            return doubled / 8;
        }
    }

    /// <summary>
    /// The surface's area, the plan's, and the number of points. A triangle belongs to its least corner.
    /// </summary>
    private sealed class TriangleAreas : Totals
    {
        private readonly PointStage points;

        public TriangleAreas(PointStage points)
            : base(3)
        {
            this.points = points;
            Reads(points, FirstBuffer, PointFields.XYZ);
        }

        public override Needs Needs => base.Needs with { BytesPerPoint = 120 };

        private double FirstBuffer => 25 * points.Spacing;

        protected override void Add(Chunk chunk, Span<Int128> sums)
        {
            using var sources = new Sources(chunk, points, chunk.Core.Expand(FirstBuffer), keepsHighest: true);
            using PointSet delivered = chunk.OwnedInArea(chunk.Read(points, chunk.Core), PointFields.XY);
            Delaunay mesh = sources.Triangulation;
            bool[] isOwned =
                [.. mesh.Vertices.ToArray().Select(vertex => chunk.OwnsInArea(points.Lattice.ToMap(vertex)))];
            bool IsOwned(int vertex) => vertex >= 0 && vertex < isOwned.Length && isOwned[vertex];
            while (isOwned.Contains(true) && !IsFinal(sources, points.Lattice.ToSteps(chunk.Core), IsOwned))
            {
                chunk.Cancellation.ThrowIfCancellationRequested();
                sources.Grow();
            }

            sums[2] += delivered.Count;
            double stretch = points.Lattice.Z.Scale / points.Lattice.X.Scale;
            Point3 At(int vertex) => new(mesh.Vertices[vertex], sources.Heights[vertex] * stretch);
            foreach (int triangle in Enumerable.Range(0, mesh.TriangleCount).Where(triangle => !mesh.IsOuter(triangle)))
            {
                (int a, int b, int c) = mesh.FromLeastCorner(triangle);
                Point3 normal = IsOwned(a) ? Point3.Normal(At(a), At(b), At(c)) : default;
                sums[0] += InParts(normal.Length);
                sums[1] += InParts(normal.Z);
            }
        }

        /// <summary>Whether no unread point can change a triangle around an owned vertex.</summary>
        private static bool IsFinal(Sources sources, Box core, Func<int, bool> isOwned)
        {
            Delaunay mesh = sources.Triangulation;
            bool Require(IConvexRegion region) => sources.Buffer.Require(region, core, double.PositiveInfinity);
            bool isFinal = mesh.TriangleCount > 0 || Require(new Circle(core.Center, double.PositiveInfinity));
            for (int triangle = 0; triangle < mesh.TriangleCount; triangle++)
            {
                (int a, int b, int c) = mesh.CornersOf(triangle);
                if (isOwned(a) || isOwned(b) || isOwned(c))
                {
                    Circle? circle = mesh.IsOuter(triangle)
                        ? null
                        : Circle.Through(mesh.Vertices[a], mesh.Vertices[b], mesh.Vertices[c]);
                    isFinal &= circle is { } own
                        ? sources.Buffer.IsRead(own.Bounds) || Require(own)
                        : Require(mesh.OutsideOf(triangle));
                }
            }

            return isFinal;
        }
    }
}
