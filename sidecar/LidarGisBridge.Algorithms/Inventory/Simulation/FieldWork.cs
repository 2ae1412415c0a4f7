using LidarGisBridge.Algorithms.Stands.Tables;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Triangulate;
using Shape = NetTopologySuite.Geometries.Geometry;

namespace LidarGisBridge.Algorithms.Inventory.Simulation;

/// <summary>The stems of a simulated forest: as they are in each stand, and as a crew measures them in plots.</summary>
internal sealed class FieldWork(Landscape landscape)
{
    /// <summary>It gives plots of 400 square metres.</summary>
    public const double PlotRadius = 11.28;

    public static readonly FeatureSchema StandSchema = SchemaOf(GeometryKind.MultiPolygon, "stand", "true_");
    public static readonly FeatureSchema PlotSchema = SchemaOf(GeometryKind.Point, "plot", "");

    /// <summary>The volume of a stem as a share of that of a cylinder with its diameter and height.</summary>
    private const double FormFactor = 0.45;

    /// <summary>
    /// The standard errors of the crew: as a share for diameters and heights, in metres for positions.
    /// </summary>
    private const double DiameterError = 0.02;
    private const double HeightError = 0.05;
    private const double PositionError = 1;

    private const int StemPurpose = 21;
    private const int PlotPurpose = 22;

    /// <summary>Returns the true diameter at breast height, in centimetres.</summary>
    public double DiameterOf(Tree tree)
    {
        (double x, double y) = tree.Position;
        var dice = new SplitMix64(landscape.Seed, StemPurpose, (long)(100 * x), (long)(100 * y));
        double usual = 1.15 * Math.Pow(tree.Height, 0.75) * Math.Pow(2 * tree.Radius, 0.55);
        return Math.Round(usual * landscape.Compartments.At(tree.Position).Stoutness * (1 + dice.Noise(0.1)), 1);
    }

    /// <summary>Returns cubic metres.</summary>
    public static double VolumeOf(double diameter, double height) => FormFactor * BasalAreaOf(diameter) * height;

    public IEnumerable<Feature> Stands()
    {
        var sums = new Dictionary<Compartment, Stems>();
        foreach (Tree tree in landscape.AllTrees())
        {
            Compartment own = landscape.Compartments.At(tree.Position);
            sums[own] = sums.GetValueOrDefault(own).With(DiameterOf(tree), tree.Height);
        }

        var square = new Envelope(0, landscape.Size, 0, landscape.Size);
        var voronoi = new VoronoiDiagramBuilder { ClipEnvelope = square };
        voronoi.SetSites([.. landscape.Compartments.All.Select(each => new Coordinate(each.Center.X, each.Center.Y))]);
        var polygons = voronoi.GetDiagram(GeometryFactory.Default).ToDictionary(cell => (Coordinate)cell.UserData);
        Shape land = GeometryFactory.Default.ToGeometry(square).Difference(Shapes.PolygonOf(landscape.Shore()));
        Point2 origin = SimulatedTile.ToMap(default);
        return landscape.Compartments.All.Select((compartment, index) =>
        {
            Shape stand = polygons[new(compartment.Center.X, compartment.Center.Y)].Intersection(land);
            Shape onMap = AffineTransformation.TranslationInstance(origin.X, origin.Y)
                .Transform(new MultiPolygon([.. Shapes.PolygonsOf(stand)]));
            return Feature.Of(onMap.ToWkb(), sums.GetValueOrDefault(compartment).ToValues(index + 1, stand.Area));
        });
    }

    /// <summary>Plots lie at random on land, wholly inside the survey.</summary>
    public IEnumerable<Feature> Plots(int count) => Enumerable.Range(1, count).Select(number =>
    {
        var dice = new SplitMix64(landscape.Seed, PlotPurpose, number);
        double margin = Math.Min(PlotRadius + 3 * PositionError, landscape.Size / 4);
        Point2 center;
        do
        {
            center = new(dice.Between(margin, landscape.Size - margin), dice.Between(margin, landscape.Size - margin));
        }
        while (landscape.IsLake(center.X, center.Y));

        Stems stems = default;
        foreach (Tree tree in TreesAround(center))
        {
            stems = stems.With(
                DiameterOf(tree) * (1 + dice.Noise(DiameterError)), tree.Height * (1 + dice.Noise(HeightError)));
        }

        var recorded = new Point2(
            Math.Round(center.X + dice.Noise(PositionError), 2), Math.Round(center.Y + dice.Noise(PositionError), 2));
        return Feature.Of(
            Shapes.PointWkb(SimulatedTile.ToMap(recorded)), stems.ToValues(number, Math.PI * PlotRadius * PlotRadius));
    });

    private static double BasalAreaOf(double diameter) => Math.PI * Math.Pow(diameter / 200, 2);

    private static FeatureSchema SchemaOf(GeometryKind kind, string number, string prefix) => new(
        kind,
        [
            new(number, FieldType.Integer),
            .. "volume basal_area stems".Split(' ').Select(name => new Field(prefix + name, FieldType.Real)),
        ]);

    private IEnumerable<Tree> TreesAround(Point2 center)
    {
        IEnumerable<int> Squares(double coordinate) => Enumerable.Range(
            (int)Math.Floor((coordinate - PlotRadius) / landscape.PlotSize),
            (int)(2 * PlotRadius / landscape.PlotSize) + 2);
        return Squares(center.X).SelectMany(column => Squares(center.Y).Select(row => landscape.TreeIn(column, row)))
            .OfType<Tree>()
            .Where(tree => tree.Position.SquaredDistanceTo(center) <= PlotRadius * PlotRadius);
    }

    private readonly record struct Stems(double Volume, double BasalArea, int Count)
    {
        public Stems With(double diameter, double height) =>
            new(Volume + VolumeOf(diameter, height), BasalArea + BasalAreaOf(diameter), Count + 1);

        /// <summary>Returns the number, and then the sums for a hectare.</summary>
        public object?[] ToValues(long number, double area)
        {
            double PerHectare(double sum) => Math.Round(sum * StandFigures.SquareMetresInHectare / area, 2);
            return [number, PerHectare(Volume), PerHectare(BasalArea), PerHectare(Count)];
        }
    }
}
