using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Sources;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>The stages that many algorithms need. Steps that ask for the same one get the same object.</summary>
internal sealed partial class Step
{
    /// <inheritdoc cref="JobBuilder.GetOrAdd"/>
    public T GetOrAdd<T>(object key, Func<T> create)
        where T : class => builder.GetOrAdd(key, create);

    /// <summary>Returns the grid that covers a cloud.</summary>
    /// <param name="withHull">Whether its footprint is to be the cloud's convex hull rather than its box.</param>
    public RasterGrid GridOver(PointStage cloud, double cellSize, bool withHull = false, Point2 origin = default) =>
        FootprintOf(cloud, withHull).GridOf(new Grid(cellSize, origin.X, origin.Y));

    /// <summary>Returns the grid and extent of another raster, for a raster that is made from a cloud.</summary>
    public RasterGrid GridLike(InputParameter template, PointStage cloud, bool withHull = false) =>
        template.Blame(() => OpenRaster(Get(template))).Layout with { Footprint = FootprintOf(cloud, withHull) };

    /// <summary>
    /// Returns a cloud without the few points that lie far from all others of their file, and warns of them.
    /// </summary>
    public PointStage WithoutStrays(PointStage cloud)
    {
        SurveyFile[] files = [.. cloud.Survey.Files.Where(file => file.Parts.Any(part => part.IsStray))];
        DataPart[] strays = [.. files.SelectMany(file => file.Parts).Where(part => part.IsStray)];
        if (strays.Length > 0)
        {
            Warn($"{strays.Sum(part => part.PointCount):N0} stray points of "
                + $"{Spelling.List([.. files.Select(file => Locations.FileNameOf(file.Name))])} lie far from all "
                + "others, and are left out.");
        }

        // A stray that lies among the points of another file stays, since its box would take those along.
        return strays.Select(part => part.Box).Distinct()
            .Where(box => !cloud.Survey.Parts.Any(part => part.Box.Intersects(box)))
            .Aggregate(cloud, (kept, box) => kept.Where(PointFilter.Outside(box)));
    }

    public Extremes ExtremesOf(PointStage cloud) =>
        GetOrAdd((typeof(Extremes), cloud), () => new Extremes(cloud, Guess));

    /// <summary>Returns a point in each cell that has a value.</summary>
    public PointStage CellCentres(RasterStage raster) => GetOrAdd(
        (typeof(RasterPoints), raster),
        () => new RasterPoints(raster, (builder.Inputs.Points?.Survey.Box ?? builder.Inputs.Boxes[0]).Center));

    /// <summary>
    /// Returns the cloud in a form that streams. If it needs neighbours, a pass of its own saves it first.
    /// </summary>
    public PointStage Store(PointStage cloud) =>
        cloud.IsStreamable ? cloud : GetOrAdd((typeof(StoredPoints), cloud), () => new StoredPoints(cloud));

    /// <summary>Returns the raster as a pass of its own saves it, so that later stages need no points for it.</summary>
    public StoredRaster Store(RasterStage raster) => Outputs.Store(raster);

    private Footprint FootprintOf(PointStage cloud, bool withHull) => GetOrAdd(
        (typeof(Footprint), cloud, withHull),
        () => new Footprint(cloud, withHull, Guess(Math.Max(cloud.Survey.Header.Bounds.MinY, cloud.Bounds.MinY))));
}
