using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class Reproject : Algorithm
{
    /// <summary>About a centimetre.</summary>
    private const double DegreeScale = 1e-7;

    private static readonly TextParameter Crs = new("crs", "New coordinate system", ParameterKind.Crs)
    {
        Help = "Such as EPSG:2949, EPSG:2949+5713 with a vertical part, or WKT.",
        IsRequired = true,
    };

    private static readonly NumberParameter Scale = new("scale", "Scale", new NumberRange(1e-12, 1e6))
    {
        Help = "The precision of all three coordinates. By default that of the input, but 1e-7 for degrees.",
        IsAdvanced = true,
    };

    private static readonly FlagParameter Ballpark = new("ballpark", "Do without a missing grid")
    {
        Help = "Go on when PROJ lacks the grid for a datum shift. The shift is then taken as none, which can be wrong "
            + "by many metres.",
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Reprojected points");

    public override Declaration Declaration { get; } = new("reproject", "Reproject", Groups.Points)
    {
        Help = """
            Transforms the points to another coordinate system, by the way that PROJ picks. If the new system has a
            vertical part, Z is converted to its datum and unit; points that state none have heights in their horizontal
            unit. Otherwise Z stays as it is, and the result states its unit.
            """,
        Example = "--input tiles --crs EPSG:3035 --output reprojected",
        Tags = ["CRS", "projection", "transform", "warp", "st_transform"],
        Parameters = [Crs, Scale, Ballpark, Output],
    };

    public override void Build(Step step)
    {
        CoordinateSystem source = step.Crs.System ?? throw new JobException(
            "The input states no coordinate system to start from; name it with input_crs.");
        CoordinateSystem target = CrsText.Parse(Crs, step.Get(Crs));
        Point2 centre = step.Survey.Files.MaxBy(file => file.Header.PointCount)!.Content.Place;
        Reprojection way = step.Runtime.GetOrAdd(
            (typeof(Reprojection), source.Wkt, target.Wkt), () => new Reprojection(source, target, centre.X, centre.Y));
        WorkingCrs.CheckAccuracy(way, step.Runtime, step.Get(Ballpark) ? null : "set ballpark to do without it");
        LasHeader header = step.Survey.Header;
        double PlanScale(Axis axis) => step.Has(Scale) ? step.Get(Scale)
            : source.IsGeographic == target.IsGeographic ? axis.Scale
            : target.IsGeographic ? DegreeScale
            : header.Z.Scale;
        var scales = new Point3(PlanScale(header.X), PlanScale(header.Y), step.Arguments.Find(Scale) ?? header.Z.Scale);
        step.Outputs.Write(Output, new Reprojected(step, way, scales));
    }

    private static void Apply(Reprojection way, Span<double> x, Span<double> y, Span<double> z)
    {
        if (!way.TryApply(x, y, z))
        {
            throw new JobException(
                $"Some points cannot be taken from {way.Source} to {way.Target}; check both systems.");
        }
    }

    private sealed class Reprojected : MovedPoints
    {
        private readonly Reprojection way;
        private readonly Point3 scales;
        private readonly LeastCoordinates least;

        public Reprojected(Step step, Reprojection way, Point3 scales)
            : base(step.Store(step.Points), PointFields.XYZ)
        {
            (this.way, this.scales) = (way, scales);
            Awaits(least = new LeastCoordinates(Source!, way));
        }

        protected override Lattice ChooseLattice(Lattice former) => former with
        {
            X = new Axis(scales.X, Math.Floor(least.Value.X)),
            Y = new Axis(scales.Y, Math.Floor(least.Value.Y)),
            Z = new Axis(scales.Z, Math.Floor(least.Value.Z)),
        };

        protected override LasHeader Amend(LasHeader header) =>
            SurveyCrs.Assign(base.Amend(header), way.Target);

        protected override void Move(Span<double> x, Span<double> y, Span<double> z) =>
            Reproject.Apply(way, x, y, z);
    }

    /// <summary>Transforming is the costly part, so of each block only the outline and the lowest point are.</summary>
    private sealed class LeastCoordinates : Collector<Point3>
    {
        private readonly PointStage points;
        private readonly Reprojection way;

        public LeastCoordinates(PointStage points, Reprojection way)
        {
            (this.points, this.way) = (points, way);
            Reads(points, 0, PointFields.XYZ);
        }

        public override Streaming Streaming => Streaming.Required;

        public override ITaskCollector Begin() => EachChunk((chunk, output) =>
        {
            PointSet all = chunk.Read(points, chunk.Core);
            if (all.Count > 0)
            {
                using PointSet few = all.Permute(
                    [.. all.FindOutline(), all.Columns.Z.IndexOf(ColumnRange.Of(all.Columns.Z).Min)]);
                using PooledArray<double> x = few.Read("X"), y = few.Read("Y"), z = few.Read("Z");
                Apply(way, x.Span, y.Span, z.Span);
                var corner = new Point3(
                    ValueRange.Of(x.Span).Min, ValueRange.Of(y.Span).Min, ValueRange.Of(z.Span).Min);
                output.Write(Box.Empty, 0, 1, writer => writer.WriteValue(corner));
            }
        });

        protected override Point3 Merge(IReadOnlyList<PartialResult> results, IStageContext context) => results
            .Select(result => result.Read(reader => reader.ReadValue<Point3>()))
            .DefaultIfEmpty()
            .Aggregate((all, next) => new(Math.Min(all.X, next.X), Math.Min(all.Y, next.Y), Math.Min(all.Z, next.Z)));
    }
}
