using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>One tile of a simulated survey. Its blocks are flown when they are read.</summary>
internal sealed class SimulatedTile : PointDataset
{
    private const int PulsesPerBlock = 25_000;
    private const double Scale = 0.01;

    private static readonly Point2 Origin = new(500_000, 5_200_000);

    private static readonly Lazy<LasHeader> Model = new(() => SurveyCrs.Assign(
        new LasHeader
        {
            Version = 4,
            Layout = new PointLayout(6),
            X = new Axis(Scale, Origin.X),
            Y = new Axis(Scale, Origin.Y),
            Z = new Axis(Scale, 0),
            GlobalEncoding = LasHeader.StandardGpsTimeBit,
            System = "simulate_forest",
        },
        CoordinateSystem.FromEpsg(32633)
            ?? throw new JobException("PROJ's database was not found; set PROJ_DATA to its folder.")));

    private readonly Scanner scanner;
    private readonly Box steps;
    private readonly Strip[] strips;

    /// <param name="box">In the landscape's own coordinates.</param>
    public SimulatedTile(Scanner scanner, Box box)
    {
        this.scanner = scanner;
        steps = new Box(ToSteps(box.MinX), ToSteps(box.MinY), ToSteps(box.MaxX), ToSteps(box.MaxY));
        strips = [.. scanner.StripsOver(box, PulsesPerBlock)];
        long count = 0;
        Blocks = [.. strips.Select(strip => strip.Pulses.CellCount * Scanner.MostEchoes)
            .Select(most => new PointBlock((count += most) - most, most, 0, 0))];

        (Point2 low, Point2 high) = (ToMap(new Point2(box.MinX, box.MinY)), ToMap(new Point2(box.MaxX, box.MaxY)));
        double range = scanner.Landscape.Relief + Scanner.NoiseRange;
        Name = $"forest_{low.X:0}_{low.Y:0}.laz";
        Header = Model.Value with
        {
            PointCount = count,
            Bounds = new Bounds(low.X, low.Y, Landscape.LakeLevel - range, high.X, high.Y, Landscape.LakeLevel + range),
        };
    }

    public override string Name { get; }

    public override string Stamp => $"{scanner.Identity} {steps}";

    public override LasHeader Header { get; }

    public override IReadOnlyList<PointBlock> Blocks { get; }

    public static Point2 ToMap(Point2 position) => new(Origin.X + position.X, Origin.Y + position.Y);

    public override PointColumns Read(int block, PointFields fields)
    {
        var points = new PointColumns(Blocks[block].PointCount, PointFields.None);
        points.AddZeros(Header.Layout.Fields);
        int count = 0;
        scanner.Fly(strips[block], (pulse, echoes) =>
        {
            for (int index = 0; index < echoes.Length; index++)
            {
                if (steps.Owns(ToSteps(echoes[index].X), ToSteps(echoes[index].Y)))
                {
                    Record(points, count++, pulse, echoes[index], (byte)((index + 1) | echoes.Length << 4));
                }
            }
        });
        points.Truncate(count);
        points.Remove(~fields);
        return points;
    }

    private static int ToSteps(double metres) => (int)Math.Round(metres / Scale);

    private static void Record(PointColumns points, int index, Pulse pulse, Echo echo, byte returns)
    {
        points.X[index] = ToSteps(echo.X);
        points.Y[index] = ToSteps(echo.Y);
        points.Z[index] = ToSteps(echo.Z);
        points.Intensity[index] = (ushort)(255 * echo.Strength);
        points.Returns[index] = returns;
        points.Classification[index] = echo.Class;
        points.Flags[index] = (byte)(pulse.SweepsEast ? PointFlags.ScanDirection : 0);
        points.ScanAngle[index] = (short)Math.Round(pulse.Angle / PointLayout.ExtendedAngleStep);
        points.SourceId[index] = (ushort)(pulse.Line + 1);
        points.GpsTime[index] = pulse.Time;
    }
}
