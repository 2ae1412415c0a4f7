using System.Diagnostics.CodeAnalysis;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Templates;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>The inputs of a step, each from a file or from an earlier step of a pipeline.</summary>
internal sealed partial class Step
{
    private readonly PointStage? points;
    private readonly NamedResults? earlier;

    /// <summary>The systems of the rasters and layers that it has opened, in that order.</summary>
    private readonly List<DataCrs> openedSystems = [];

    private RasterStage? inputRaster;

    public bool HasPoints => points is not null;

    /// <summary>The cloud as the steps before left it; for a raster given as input, its cell centres.</summary>
    public PointStage Points => InputRaster() is { } raster
        ? CellCentres(raster)
        : points ?? throw new UsageException($"{declaration.Id} needs point clouds as input; add them to the call.");

    public Survey Survey => Points.Survey;

    /// <summary>
    /// The files that touch the area of interest. Those without points count if there is no such area.
    /// </summary>
    public IReadOnlyList<SurveyFile> Files => FilesOf(Survey);

    /// <summary>The files that an inspecting algorithm looks at, whether they can be read or not.</summary>
    public IReadOnlyList<InspectedFile> InspectedFiles => builder.InspectedFiles;

    /// <summary>
    /// The coordinate system and units of its <c>input</c>, or else of the first other input with any.
    /// </summary>
    public DataCrs Crs => DataCrs.FirstKnown([InputRaster()?.Crs ?? DataCrs.Unknown, CrsOfOthers]);

    private DataCrs CrsOfOthers => DataCrs.FirstKnown([points?.Crs ?? DataCrs.Unknown, .. openedSystems]);

    /// <summary>Returns the input of an algorithm that takes more than points, if it may be something else.</summary>
    public static string? OtherInputIn(Declaration declaration, Arguments arguments) =>
        declaration is { Reads: Reads.PointsOrRaster or Reads.Anything, Input: { } input }
        && arguments.Has(input)
        && arguments.Get(input) is [var only]
        && ((NamedResults.IsReference(only) && !Path.Exists(only))
            || InputResolver.IsRaster(only)
            || (declaration.Reads == Reads.Anything && InputResolver.IsLayer(only)))
            ? only
            : null;

    /// <summary>
    /// States the system of data that the algorithm reads by itself. It must precede <see cref="Area"/>.
    /// </summary>
    public void UseCrs(CoordinateSystem? system) => openedSystems.Add(DataCrs.Of(system));

    /// <summary>
    /// Returns a further point input. It is a survey of its own, with its own files, lattice and units.
    /// </summary>
    public PointStage PointsOf(PointCloudsParameter parameter) => parameter.Blame(() =>
        Get(parameter) is [var only] && IsReference(only)
            ? earlier.Get<PointStage>(only, "points")
            : builder.OpenSurvey(parameter.Name, Get(parameter), Crs));

    /// <summary>Returns the input of an algorithm that takes points or a raster, if it is a raster.</summary>
    public RasterStage? InputRaster() => inputRaster ??=
        declaration.Reads == Reads.PointsOrRaster && OtherInputIn(declaration, Arguments) is { } source
        ? declaration.Input!.Blame(() => IsReference(source) && earlier.Find<PointStage>(source) is not null
            ? null
            : SingleBand(OpenRaster(source), "input"))
        : null;

    /// <summary>Returns the input of an algorithm that takes anything: points, a raster or features.</summary>
    public Stage Input() => OtherInputIn(declaration, Arguments) is not { } source
        ? Points
        : declaration.Input!.Blame<Stage>(() => IsReference(source)
            ? earlier.Find<PointStage>(source) ?? earlier.Find<FeatureStage>(source) ?? (Stage)OpenRaster(source)
            : InputResolver.IsRaster(source) ? OpenRaster(source) : OpenTable(source));

    /// <summary>Returns a raster with all its bands.</summary>
    /// <param name="fileName">For a parameter that takes a folder, the file in it.</param>
    public RasterStage Bands(InputParameter parameter, string fileName = "") =>
        parameter.Blame(() => OpenRaster(Path.Join(Get(parameter), fileName)));

    /// <summary>Returns a raster with one band. Heights in another unit than the step's are converted.</summary>
    public RasterStage Raster(InputParameter parameter) => parameter.Blame(() =>
    {
        DataCrs others = CrsOfOthers;
        RasterStage raster = SingleBand(OpenRaster(Get(parameter)), parameter.Name);
        return parameter.HoldsHeights && others.System is not null && raster.Crs.System?.VerticalUnitLength is { } unit
            && !VerticalPart.AreSameUnit(unit, others.VerticalUnitLength)
            ? new ScaledRaster(raster, unit / others.VerticalUnitLength, others)
            : raster;
    });

    /// <summary>
    /// Returns that raster for a stage that reads far, which is cheap in stored cells and slow in points.
    /// </summary>
    public RasterStage StoredRaster(InputParameter parameter) =>
        Raster(parameter) is var raster && raster.IsStored ? raster : Store(raster);

    /// <summary>
    /// For a parameter that takes a raster or a layer, returns the raster with all its bands, or null.
    /// </summary>
    public RasterStage? RasterIfAny(InputParameter parameter) => parameter.Blame(() =>
    {
        string source = Get(parameter);
        bool isRaster = IsReference(source)
            ? earlier.Find<FeatureStage>(source) is null
            : !Locations.IsRemote(source) && RasterReader.Recognizes(source);
        return isRaster ? OpenRaster(source) : null;
    });

    /// <param name="fileName">For a parameter that takes a folder, the file in it.</param>
    public FeatureStage Features(InputParameter parameter, string fileName = "") => parameter.Blame(() =>
        Path.Join(Get(parameter), fileName) is var source && IsReference(source)
            ? earlier.Get<FeatureStage>(source, "features")
            : builder.OpenLayer(source, Crs));

    /// <summary>Returns features that need have no places. They set the step's system, if nothing else has.</summary>
    public FeatureStage Table(InputParameter parameter) => parameter.Blame(() =>
        IsReference(Get(parameter)) ? Features(parameter) : OpenTable(Get(parameter)));

    /// <summary>
    /// Returns a layer to read whole. In a step without points, the first with a system sets the step's,
    /// which is its UTM zone if it is in degrees or distorts lengths.
    /// </summary>
    public LayerFile Layer(InputParameter parameter)
    {
        FeatureStage features = Features(parameter);
        if (!HasPoints && Crs.System is null && features.Layer is { } own && GroundUnits.ZoneFor(own) is { } zone)
        {
            features = builder.OpenLayer(own.Source, DataCrs.Of(zone));
        }

        if (!HasPoints)
        {
            openedSystems.Add(features.Crs);
        }

        return features.Layer ?? throw parameter.Refuse(Get(parameter), "a layer in a file");
    }

    /// <summary>Returns the polygons of a layer, or discs around its points.</summary>
    public Regions Regions(InputParameter parameter, double? radius = null) => parameter.Blame(() =>
    {
        LayerFile layer = Layer(parameter);
        if (radius is not null && layer.Read().Any(row => row.Shape.NumPoints == 1))
        {
            RequireGroundUnits();
        }

        Regions regions = Runtime.GetOrAdd(
            (typeof(Regions), layer.Source, layer.Crs?.Wkt, radius), () => new Regions(layer, radius));
        RequireOverlap(layer.Source, regions.Bounds);
        return regions;
    });

    /// <summary>Returns a place in the step's coordinate system.</summary>
    public Point2 PlaceOf(PlaceParameter parameter)
    {
        (Point2 point, string? crs) = Get(parameter);
        if (crs is null)
        {
            return point;
        }

        var given = new NetTopologySuite.Geometries.Point(point.X, point.Y);
        var moved = LayerFile.Transform([given], CrsText.Parse(parameter, crs), Crs.System, parameter.Name).Single();
        return new Point2(moved.Coordinate.X, moved.Coordinate.Y);
    }

    /// <summary>Returns the path of a file that the algorithm reads by itself, and notes that it is an input.</summary>
    public string File(InputParameter parameter)
    {
        builder.NoteInput(Get(parameter));
        return Get(parameter);
    }

    /// <inheritdoc cref="JobBuilder.NoteInput"/>
    public void NoteInput(string path) => builder.NoteInput(path);

    private static RasterStage SingleBand(RasterStage raster, string name) => raster.Bands.Count == 1
        ? raster
        : throw new JobException($"{name} has {raster.Bands.Count} bands; give a raster with one.");

    private IReadOnlyList<SurveyFile> FilesOf(Survey survey) =>
        [.. survey.Files.Where(file => !HasAreaOfInterest || Area.Intersects(file.Box))];

    [MemberNotNullWhen(true, nameof(earlier))]
    private bool IsReference(string source) => earlier is not null && NamedResults.IsReference(source);

    private FeatureStage OpenTable(string source)
    {
        FeatureStage table = builder.OpenLayer(source, Crs, needsPlaces: false);
        openedSystems.Add(table.Crs);
        return table;
    }

    private RasterStage OpenRaster(string source)
    {
        RasterStage raster = IsReference(source)
            ? AsInFile(earlier.Get<RasterStage>(source, "a raster"))
            : builder.OpenRaster(source, CrsOfOthers);
        openedSystems.Add(raster.Crs);
        return raster;
    }

    /// <summary>
    /// A step must see an earlier step's raster as a file would hold it, without cells beyond its extent.
    /// </summary>
    private RasterStage AsInFile(RasterStage raster) =>
        !raster.ExceedsExtent ? raster
        : raster.Layout.ExtentSource is not null ? Store(raster)
        : GetOrAdd((typeof(ClippedRaster), raster), () => new ClippedRaster(raster));
}
