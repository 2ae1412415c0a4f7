using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal.Crs;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>
/// Decides in which system each file is read. That is <c>working_crs</c> if it is given. Otherwise the files of
/// <c>input</c> stay as they are, and those of a further survey are read in the first one's axes.
/// </summary>
internal sealed class WorkingCrs(RunContext run)
{
    private const string UtmWord = "utm";

    private readonly string? wanted = run.Arguments.Find(Common.WorkingCrs);

    private readonly CoordinateSystem? assumed =
        run.Arguments.Find(Common.InputCrs) is { } text ? CrsText.Parse(Common.InputCrs, text) : null;

    private CoordinateSystem? common;

    public static bool AsksForUtm(string text) => text.Equals(UtmWord, StringComparison.OrdinalIgnoreCase);

    /// <summary>Refuses a way that lacks a grid, and warns of one for which no grid exists.</summary>
    /// <param name="otherWayOut">What the user can do instead of installing the grid.</param>
    public static void CheckAccuracy(Reprojection way, IRuntime runtime, string? otherWayOut)
    {
        string task = $"from {way.Source} to {way.Target}";
        if (way.MissingGrid is { } grid && otherWayOut is not null)
        {
            throw new JobException(
                $"PROJ needs the grid {grid} to go {task}; install that grid, or {otherWayOut}.");
        }

        if (way.IsBallpark)
        {
            runtime.Warn($"PROJ takes the datum shift {task} as none, so the results may be off by many metres.");
        }
    }

    /// <summary>Returns the file as it is to be read.</summary>
    /// <param name="main">The files of <c>input</c> as they are stored.</param>
    public CatalogFile Apply(CatalogFile file, IReadOnlyList<CatalogFile> main, bool isFurther)
    {
        if (wanted is null && (!isFurther || main.All(each => each.Crs.Spelling == file.Crs.Spelling)))
        {
            return file;
        }

        CoordinateSystem? target =
            run.HasIndependentFiles && !isFurther ? TargetFor([file]) : common ??= TargetFor(main);
        if (SystemOf(file) is not { } source || target is null)
        {
            return wanted is null ? file : throw Common.WorkingCrs.Error(
                $"{file.Dataset.Name} states no coordinate system to transform from; name it with input_crs.");
        }

        // Without a vertical part in the target, heights keep their datum and take the unit that the others have.
        target = wanted is not null && target.Vertical is not null
            ? target
            : run.GetOrAdd((typeof(WorkingCrs), source.Wkt, target.Wkt), () => WithDatumOf(source, target));
        return source.HasSameAxes(target) && !source.HasOtherDatum(target)
            ? file
            : new CatalogFile(new TransformedDataset(file.Dataset, file.Bounds, WayFor(file, source, target)));
    }

    private static CoordinateSystem WithDatumOf(CoordinateSystem source, CoordinateSystem target) =>
        target.With(source.Heights.In(target.Heights.UnitLength));

    private CoordinateSystem? SystemOf(CatalogFile file) => SurveyCrs.Interpret(file.Crs).System ?? assumed;

    private CoordinateSystem? TargetFor(IReadOnlyList<CatalogFile> files) =>
        wanted is null ? files.Select(SystemOf).FirstOrDefault(system => system is not null)
        : AsksForUtm(wanted) ? ZoneOf(files)
        : CrsText.Parse(Common.WorkingCrs, wanted) is { IsProjected: true } system ? system
        : throw Common.WorkingCrs.Refuse(wanted, $"a projected system, or {UtmWord}");

    /// <summary>The zone is that of the median file, which neither a stray file nor the 180th meridian moves.</summary>
    private CoordinateSystem? ZoneOf(IReadOnlyList<CatalogFile> files)
    {
        const int MostFilesAsked = 50;
        CatalogFile[] placed = [.. files.Where(file => !file.Box.IsEmpty && SystemOf(file) is not null)];
        EarthPlace[] places = [.. placed.Where((_, index) => index % (placed.Length / MostFilesAsked + 1) == 0)
            .Select(file => EarthPlace.Of(SystemOf(file)!, file.Place.X, file.Place.Y))
            .OfType<EarthPlace>()
            .OrderBy(place => place.Longitude)];
        return places.Length > 0 ? places[places.Length / 2].UtmZone
            : placed.Length == 0 ? null
            : throw new JobException(
                $"The coordinates of {placed[0].Dataset.Name} are impossible in its system; correct that with "
                + "assign_crs.");
    }

    private Reprojection WayFor(CatalogFile file, CoordinateSystem source, CoordinateSystem target) =>
        run.GetOrAdd((typeof(Reprojection), source.Wkt, target.Wkt), () =>
        {
            var way = new Reprojection(source, target, file.Place.X, file.Place.Y);
            CheckAccuracy(way, run, "choose a working_crs on the survey's own datum");
            return way;
        });
}
