using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class ClipTransect : Algorithm
{
    private static readonly PlaceParameter Start = new("p1", "Start")
    {
        Help = "x,y of one end of the centre line. Another coordinate system may follow, as in [EPSG:4326].",
        IsRequired = true,
    };

    private static readonly PlaceParameter End = new("p2", "End")
    {
        Help = "x,y of the other end.",
        IsRequired = true,
    };

    private static readonly NumberParameter Width = new("width", "Width", NumberRange.Positive)
    {
        Help = "The full width of the strip.",
        Unit = Unit.Length,
        IsRequired = true,
    };

    private static readonly FlagParameter Turns = new("xz", "Turn along X")
    {
        Help = "Turn the strip so that it runs along X, for a side view. The result has no coordinate system.",
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Transect");

    public override Declaration Declaration { get; } = new("clip_transect", "Clip a transect", Groups.Points)
    {
        Help = """
            Cuts out the points in a strip between two positions.
            """,
        Example = "--input tiles --p1 500010,5200020 --p2 500110,5200100 --width 4 --output strip.laz",
        Tags = ["profile", "cross section", "strip", "corridor"],
        Parameters = [Start, End, Width, Turns, Output],
    };

    public override void Build(Step step)
    {
        (Point2 start, Point2 end) = (step.PlaceOf(Start), step.PlaceOf(End));
        (double east, double north) = (end.X - start.X, end.Y - start.Y);
        double share = start != end
            ? step.Get(Width) / 2 / double.Hypot(east, north)
            : throw End.Refuse($"{end.X},{end.Y}", "another place than p1");
        Point2 Beside(Point2 point, int side) => new(point.X - side * share * north, point.Y + side * share * east);
        var strip = new Regions([Beside(start, -1), Beside(end, -1), Beside(end, 1), Beside(start, 1)]);
        step.RequireOverlap("The transect from p1 to p2", strip.Bounds);

        PointStage points = new ClippedPoints(step.Points, strip);
        double angle = east == 0 ? Math.PI / 2 : Math.Atan(north / east);
        step.Outputs.Write(Output, step.Get(Turns) ? new Turned(step, points, angle) : points);
    }

    /// <summary>Turned about the least X and the least Y of the points.</summary>
    private sealed class Turned : MovedPoints
    {
        private readonly AttributeRanges ranges;
        private readonly double angle;

        public Turned(Step step, PointStage points, double angle)
            : base(step.Store(points), PointFields.XY)
        {
            this.angle = angle;
            Awaits(ranges = new AttributeRanges(Source!, "X", "Y") { IgnoresArea = false });
        }

        public override bool IsGeoreferenced => false;

        protected override Lattice ChooseLattice(Lattice former) =>
            former with { X = Survey.Header.X with { Offset = 0 }, Y = Survey.Header.Y with { Offset = 0 } };

        protected override LasHeader Amend(LasHeader header) => base.Amend(header) with
        {
            Records = [.. header.Records.Where(record => !DeclaredCrs.IsCrsRecord(record))],
        };

        protected override void Move(Span<double> x, Span<double> y, Span<double> z)
        {
            (double sine, double cosine) = Math.SinCos(angle);
            (double west, double south) = (ranges["X"].Min, ranges["Y"].Min);
            for (int index = 0; index < x.Length; index++)
            {
                (double east, double north) = (x[index] - west, y[index] - south);
                (x[index], y[index]) = (east * cosine + north * sine, north * cosine - east * sine);
            }
        }
    }
}
