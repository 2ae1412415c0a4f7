using System.Numerics;
using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Pictures.Drawing;
using LidarGisBridge.Algorithms.Pictures.Stages;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Pictures;

internal sealed class DrawCloud : Algorithm
{
    private static readonly Vector3 TerrainColor = Ramp.Split(0xD9BF94);
    private static readonly Vector3 TopColor = Ramp.Split(0xE8262B);

    private static readonly NumberParameter Azimuth = new("azimuth", "Azimuth in degrees", new NumberRange(0, 360))
    {
        Help = "Where you look from, clockwise from north: 180 is from the south.",
        Default = 210,
    };

    private static readonly NumberParameter Elevation = new("elevation", "Elevation in degrees", new NumberRange(0, 90))
    {
        Help = "0 looks from the side, 90 straight down.",
        Default = 30,
    };

    private static readonly NumberParameter VoxelSize = new("voxel_size", "Voxel size", NumberRange.Positive)
    {
        Help = "Draws cubes of this side instead of points, each in the colour of its highest point.",
        Unit = Unit.Length,
    };

    private static readonly InputParameter Terrain = new("dtm", "Terrain model", ParameterKind.Raster)
    {
        Help = "Drawn as a shaded surface under the points, which must hold elevations too.",
    };

    private static readonly InputParameter Tops = new("treetops", "Tree tops", ParameterKind.PointLayer)
    {
        Help = "3D points, as locate_trees or the inventory gives them, to draw as red balls.",
    };

    private static readonly OutputParameter Output = Figure.Output("View of the cloud");

    public override Declaration Declaration { get; } = new("draw_cloud", "Draw the cloud in 3D", Groups.Pictures)
    {
        Help = """
            Draws the cloud or its voxels from any direction, shaded by depth, with terrain and tree tops if you give
            them. Set an area or extent for a closer look: of more than a million points, an even sample is drawn.
            """,
        Example = "--input plot.laz --color treeID --treetops tops.gpkg --output plot.png",
        Tags = ["3D", "view", "plot", "voxels", "plot_dtm3d", "add_treetops3d", "add_dtm3d"],
        Parameters = [Coloring.Parameter, Azimuth, Elevation, VoxelSize, Terrain, Tops, Output],
    };

    public override void Build(Step step)
    {
        PointStage points = step.Store(step.Points);
        var sample = new DotSample(new DotSource(points, Coloring.FormulaOf(step, points)));
        StoredRaster? terrain = step.Has(Terrain) ? step.Store(step.Raster(Terrain)) : null;
        Point3[] tops = step.Has(Tops) ? ReadTops(step) : [];
        Figure.Write(
            step, Output, () => [Draw(step, sample, terrain, tops)], terrain is null ? [sample] : [sample, terrain]);
    }

    private static Point3[] ReadTops(Step step)
    {
        Point3[] tops =
        [
            .. step.Layer(Tops).Read().SelectMany(row => row.Shape.Coordinates)
                .Select(top => new Point3(top.X, top.Y, top.Z)),
        ];
        return tops.All(top => double.IsFinite(top.Z))
            ? tops
            : throw new JobException($"{step.Get(Tops)} has points without a Z; give them one with snap_trees.");
    }

    private static Panel Draw(Step step, DotSample sample, StoredRaster? terrain, Point3[] allTops)
    {
        double? side = step.Arguments.Find(VoxelSize);
        IReadOnlyList<Dot> dots = side is null
            ? sample.DotsOf(step)
            : ToVoxels(sample.DotsOf(step), side.Value);
        Box plan = Box.Around([.. dots.Select(dot => dot.Place.Plan)]);
        Point3[] tops = [.. allTops.Where(top => plan.Contains(top.X, top.Y) && step.Area.Contains(top.Plan))];
        TerrainSheet? ground = terrain is null ? null : new TerrainSheet(terrain, plan, step.Area);

        double heightScale = step.UnitLength(Unit.Height) / step.UnitLength(Unit.Length);
        var view = new CloudView(
            new Camera(step.Get(Azimuth), step.Get(Elevation), heightScale),
            dots.Concat(ground?.Dots ?? []).Select(dot => dot.Place).Concat(tops),
            (side ?? 0) / 2);
        Coloring coloring = Coloring.Of(step, dots);
        view.Draw(dots, side is null ? view.Grain(dots.Count) : view.Cube(side.Value), coloring.ColorOf);
        view.Draw(ground?.Dots ?? [], view.Ball(ground?.Spacing ?? 0), light => TerrainColor * (float)light);
        view.Draw(tops.Select(top => new Dot(top, 0)), view.Marker, _ => TopColor);

        string title = side is null ? sample.Caption : $"{dots.Count:N0} voxels from {sample.Caption}";
        Panel panel = view.ToPanel(title, axis => Captions.Of(step, axis));
        coloring.Explain(panel);
        if (ground is not null)
        {
            panel.Key("terrain", TerrainColor);
        }

        if (tops.Length > 0)
        {
            panel.Key("tree tops", TopColor);
        }

        return panel;
    }

    private static Dot[] ToVoxels(IReadOnlyList<Dot> dots, double side)
    {
        var voxels = new Voxels(side, side);
        return
        [
            .. dots.AggregateBy(
                    dot => voxels.CenterAround(dot.Place),
                    new Dot(new Point3(0, 0, double.NegativeInfinity), 0),
                    (highest, dot) => dot.Place.Z > highest.Place.Z ? dot : highest)
                .Select(voxel => voxel.Value with { Place = voxel.Key }),
        ];
    }
}
