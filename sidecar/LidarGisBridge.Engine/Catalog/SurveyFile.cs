using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>A file of a survey.</summary>
/// <param name="Number">Its place among all inputs of the call, whether or not the others can be read.</param>
internal sealed record SurveyFile(int Number, CatalogFile Content)
{
    private const int IndexBits = 40;

    /// <summary>
    /// The file's box. It is fixed for one attempt at a run, even if another run measures the file meanwhile.
    /// </summary>
    public Box Box { get; } = Content.Box;

    public Bounds Bounds { get; } = Content.Bounds;

    /// <inheritdoc cref="CatalogFile.Parts"/>
    public IReadOnlyList<DataPart> Parts { get; } = Content.Parts;

    /// <summary>Changes when the file does, or what is known about it.</summary>
    public string Stamp { get; } = $"{Content.Dataset.Name} {Content.Dataset.Stamp} {Content.IsMeasured}";

    /// <summary>
    /// The input that the file belongs to: 0 for the call's <c>input</c>, then 1, 2 for further point inputs.
    /// </summary>
    public int InputNumber { get; init; }

    public string Name => Content.Dataset.Name;

    public string Stem => Locations.StemOf(Name);

    public LasHeader Header => Content.Header;

    public IReadOnlyList<PointBlock> Blocks => Content.Dataset.Blocks;

    public static int NumberOf(long pointId) => (int)(pointId >> IndexBits);

    /// <summary>A number that rises with a point's place in its file.</summary>
    public static long PlaceOf(long pointId) => pointId & ((1L << IndexBits) - 1);

    /// <summary>
    /// The id of a block's first point. Ids rise in input order, and do not depend on the other files' sizes.
    /// </summary>
    public long FirstIdOf(int block) => ((long)Number << IndexBits) + Blocks[block].FirstPoint;
}

/// <summary>One block of a file: a LAZ chunk, or a node of an octree.</summary>
internal readonly record struct BlockAddress(SurveyFile File, int Index);

/// <summary>A file or a chunk that a run went on without.</summary>
/// <param name="Box">Empty when not even the header could be read.</param>
internal sealed record Failure(string? File, Box Box, string Message);

/// <summary>A file that was opened, or the reason why it could not be.</summary>
/// <param name="Box">Empty when its header does not tell.</param>
internal sealed record InspectedFile(string Location, Box Box, CatalogFile? Content, PointCloudException? Error);
