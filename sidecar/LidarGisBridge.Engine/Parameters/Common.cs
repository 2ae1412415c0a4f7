namespace LidarGisBridge.Engine.Parameters;

/// <summary>The parameters that the engine itself handles, for every algorithm.</summary>
internal static class Common
{
    private const string InputHelp =
        "LAS, LAZ or COPC files, folders, patterns, a .vpc, an ept.json, their http(s) or s3 addresses, a STAC "
        + "catalog, or a tile index made by catalog_index. Together they are one cloud.";

    public static readonly FlagParameter Recursive = new("recursive", "Look in subfolders")
    {
        Help = "Also take the files in the subfolders of an input folder.",
        IsAdvanced = true,
    };

    public static readonly TextParameter Filter = new("filter", "Filter")
    {
        Help = "Flags as in LAStools and lidR, applied on reading, such as -keep_first -drop_class 7 18.",
        IsAdvanced = true,
    };

    public static readonly InputParameter Area = new("area", "Area of interest", ParameterKind.PolygonLayer)
    {
        Help = "Only results inside these polygons are written. The data around them still supplies the buffer.",
    };

    public static readonly ExtentParameter Extent = new("extent", "Extent of interest")
    {
        Help = "As area, for the rectangle xmin,ymin,xmax,ymax.",
    };

    public static readonly TextParameter InputCrs = new("input_crs", "Assumed coordinate system", ParameterKind.Crs)
    {
        Help = "The coordinate system of files that state none, such as EPSG:2949.",
        IsAdvanced = true,
    };

    public static readonly TextParameter WorkingCrs = new("working_crs", "Working coordinate system", ParameterKind.Crs)
    {
        Help = "Transforms the points to this system as they are read, so that the results, extent and filter are in "
            + "it. utm picks the zone. Use it for surveys in degrees, in Web Mercator or in several systems.",
        IsAdvanced = true,
    };

    public static readonly NumberParameter ChunkSize = new("chunk_size", "Chunk size", NumberRange.NotNegative)
    {
        Help = "Side of the squares that are processed one at a time; 0 gives one chunk for each file. By default "
            + "chunks follow the point counts and the memory budget. Results do not depend on it.",
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    public static readonly NumbersParameter ChunkAlignment =
        new("chunk_alignment", "Chunk alignment", NumberRange.Any, 2)
        {
            Help = "x,y of a corner of the grid of chunks.",
            Default = [0, 0],
            IsAdvanced = true,
        };

    public static readonly NumberParameter ChunkBuffer = new("chunk_buffer", "Chunk buffer", NumberRange.NotNegative)
    {
        Help = "A wider first buffer than the algorithm asks for. Buffers grow by themselves where they have to.",
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    public static readonly FlagParameter IndependentFiles = new("independent_files", "Files are independent")
    {
        Help = "Treat each file as a cloud of its own, such as a plot, that takes no points from the others.",
        IsAdvanced = true,
    };

    public static readonly NumberParameter Threads = new("threads", "Threads", NumberRange.Whole(1, 1024))
    {
        Help = "By default, all cores.",
        IsAdvanced = true,
    };

    public static readonly BytesParameter Memory = new("memory", "Memory budget")
    {
        Help = "Such as 2G or 500M. By default, half of what is free.",
        IsAdvanced = true,
    };

    public static readonly ChoiceParameter OnError = new("on_error", "On an error", "stop", "continue")
    {
        Help = "With continue, damaged files and failed chunks are left out and mapped in OUTPUT.failed.gpkg.",
        IsAdvanced = true,
    };

    public static readonly FlagParameter Resume = new("resume", "Resume")
    {
        Help = "Reuse the chunks that an unfinished run of the same call left in OUTPUT.work.",
        IsAdvanced = true,
    };

    public static readonly FlagParameter Slurm = new("slurm", "Run on a Slurm cluster")
    {
        Help = "Submit the work as job arrays. The program, the input and the output must be on storage that the "
            + "nodes share.",
        IsAdvanced = true,
    };

    public static readonly TextParameter SlurmOptions = new("slurm_options", "Options for sbatch")
    {
        Help = "With slurm: options for every job, such as --partition=short --cpus-per-task=8 --mem=16G. A task "
            + "takes its threads and memory from what it is allocated.",
        IsAdvanced = true,
    };

    public static readonly NumberParameter SlurmTasks =
        new("slurm_tasks", "Tasks in a job array", NumberRange.Whole(1, 100_000))
        {
            Help = "With slurm: among how many tasks the chunks are shared out, as far as the cluster allows. By "
                + "default one for every 8 chunks, and at most 100.",
            IsAdvanced = true,
        };

    public static readonly FlagParameter Detach = new("detach", "Do not wait for Slurm")
    {
        Help = "With slurm: return once the jobs are submitted. How they ended is added to OUTPUT.slurm.log.",
        IsAdvanced = true,
    };

    private static readonly PointCloudsParameter Points = new("input", "Point clouds")
    {
        Help = InputHelp,
        IsRequired = true,
    };

    private static readonly PointCloudsParameter OptionalPoints = new("input", "Point clouds") { Help = InputHelp };

    private static readonly PointCloudsParameter PointsOrRaster =
        new("input", "Point clouds or raster", ParameterKind.PointCloudsOrRaster)
        {
            Help = $"{InputHelp} Or one raster with a single band.",
            IsRequired = true,
        };

    private static readonly PointCloudsParameter Anything =
        new("input", "Point clouds or raster", ParameterKind.PointCloudsOrRaster)
        {
            Help = $"{InputHelp} Or one raster, layer or table.",
        };

    /// <summary>They change how a run goes, but not its results.</summary>
    public static IReadOnlyList<Parameter> WithoutEffect =>
        [Threads, Memory, OnError, Resume, Slurm, SlurmOptions, SlurmTasks, Detach];

    public static PointCloudsParameter? InputFor(Reads reads) => reads switch
    {
        Reads.Points or Reads.Files => Points,
        Reads.OptionalPoints => OptionalPoints,
        Reads.PointsOrRaster => PointsOrRaster,
        Reads.Anything => Anything,
        _ => null,
    };

    public static IReadOnlyList<Parameter> For(Reads reads) => reads switch
    {
        Reads.Nothing => [.. WithoutEffect.Except([OnError])],
        Reads.Files => [Recursive, .. WithoutEffect],
        Reads.Layers => [Area, Extent, ChunkSize, ChunkAlignment, .. WithoutEffect],
        _ =>
        [
            Area, Extent, Filter, Recursive, InputCrs, WorkingCrs, IndependentFiles, ChunkSize, ChunkAlignment,
            ChunkBuffer, .. WithoutEffect,
        ],
    };
}
