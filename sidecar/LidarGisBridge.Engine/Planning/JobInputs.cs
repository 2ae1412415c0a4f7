using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Memory;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Planning;

/// <summary>
/// The data that a job reads: its surveys and rasters, and the area in which their results are wanted.
/// </summary>
internal sealed class JobInputs(RunContext run, MemoryLease memory, BlockStore blocks, CatalogPoints? points)
{
    private readonly List<CatalogPoints> clouds = points is null ? [] : [points];
    private readonly List<Box> rasters = [];
    private readonly List<Failure> failures = [];
    private Area? area;

    public RunContext Run => run;

    public MemoryLease Memory => memory;

    public BlockStore Blocks => blocks;

    /// <summary>The points of <c>input</c> that pass the user's filter; null for a job without them.</summary>
    public CatalogPoints? Points => points;

    public IEnumerable<Survey> Surveys => clouds.Select(cloud => cloud.Survey);

    /// <summary>Where the data lies: the box of each file of <c>input</c>, or else those of the rasters.</summary>
    public IReadOnlyList<Box> Boxes => points is null ? rasters : [.. points.Survey.Files.Select(file => file.Box)];

    /// <summary>The box of the data without any stray points.</summary>
    public Box MainBox => Box.Around(points?.Survey.Parts.Select(part => part.Box) ?? rasters);

    /// <summary>The area of interest, without the places of damaged files and failed chunks.</summary>
    public Area Area => area ?? throw new InvalidOperationException("The area of interest has not been opened.");

    /// <summary>The chunks and independent files that the job went on without.</summary>
    public IReadOnlyList<Failure> Failures => [.. failures.OrderBy(failure => (failure.Box.MinY, failure.Box.MinX))];

    public void Add(CatalogPoints cloud)
    {
        clouds.Add(cloud);
        area = area?.Without(cloud.Survey.Failures.Select(failure => failure.Box));
    }

    public void AddRaster(Box bounds) => rasters.Add(bounds);

    public void AddFailure(Failure failure)
    {
        lock (failures)
        {
            failures.Add(failure);
            area = Area.Without([failure.Box]);
        }
    }

    /// <summary>Reads the area of interest into the data's coordinate system, unless that has been done.</summary>
    public Area OpenArea(Func<DataCrs> crs) => area ??= run
        .GetOrAdd(
            (typeof(Area), run.HasIndependentFiles && run.HasAreaOfInterest ? crs().System?.Wkt : null),
            () => AreaOfInterest.Of(run.Arguments, () => crs().System))
        .Without(Surveys.SelectMany(survey => survey.Failures).Select(failure => failure.Box));

    /// <summary>Refuses an input that lies away from the data, which usually means a wrong coordinate system.</summary>
    /// <param name="intersects">A closer test than that of the input's box.</param>
    public void RequireOverlap(string name, Box bounds, Func<Box, bool>? intersects = null)
    {
        IReadOnlyList<Box> data = Boxes;
        bool isChecked = !run.HasIndependentFiles && (intersects is not null || !bounds.IsEmpty);
        if (isChecked && data.Any(box => !box.IsEmpty) && !data.Any(intersects ?? bounds.Intersects))
        {
            throw new JobException(
                $"{name} ({bounds}) does not touch the data ({Box.Around(data)}), but must overlap it; check its "
                + "place and coordinate system.");
        }
    }

    /// <summary>Returns the error for a job that finds no point to work on.</summary>
    public JobException NoPoints() => new(run.Arguments.Find(Common.Filter) is { } filter
        ? $"No point{(run.HasAreaOfInterest ? " in the area" : "")} passes the filter '{filter}'; loosen it."
        : run.HasAreaOfInterest
        ? "There are no points in the area; choose another."
        : "No point is left to write; loosen the conditions.");

    /// <summary>Returns where results can lie: near the files, damaged ones included, and near the rasters.</summary>
    /// <param name="wanted">No result outside this box is needed.</param>
    /// <param name="outputMargin">How far from any data there can be results.</param>
    /// <param name="overhang">How far beyond the box of all data there can be results.</param>
    public Coverage Cover(Box wanted, double outputMargin, double overhang)
    {
        DataBox[] files = [.. clouds.SelectMany(cloud => cloud.Survey.Files.Select(
            file => new DataBox(file.Box, file.Header.PointCount, cloud == points ? file : null)
            {
                Parts = file.Parts.Count > 1
                    ? [.. file.Parts.Select(part => new DataBox(part.Box, part.PointCount))]
                    : null,
            }))];
        Box[] others = [.. Surveys.SelectMany(survey => survey.Failures).Select(failure => failure.Box), .. rasters];
        IEnumerable<Box> filtered = clouds.SelectMany(cloud => cloud.Survey.Files
            .Select(file => file.Box.Intersect(cloud.Bounds.Expand(cloud.Lattice.X.Scale))));
        Box data = Box.Around(filtered.Concat(others.Where(box => box.Area > 0)));
        return new Coverage(
            [.. files.Concat(others.Select(box => new DataBox(box))).Where(each => each.Box.Area > 0)],
            outputMargin + overhang,
            data.Expand(overhang).Intersect(wanted.Expand(points?.Lattice.X.Scale ?? 0)));
    }

    /// <summary>Returns a text that changes when any file does that a result from this region can depend on.</summary>
    public string StampOf(Box region) => string.Join('\n', Surveys.Select(survey => survey.StampOf(region)));
}
