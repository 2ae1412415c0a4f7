using LidarGisBridge.Engine.Catalog;

namespace LidarGisBridge.Algorithms.Collections;

internal sealed class CatalogRetile : Algorithm
{
    private static readonly NumberParameter Buffer = new("buffer", "Buffer", NumberRange.Any)
    {
        Help = "Points this far around a tile go into it too. A negative value instead removes a buffer of that width "
            + "from the input files, on each side where they overlap a neighbour.",
        Default = 0,
        Unit = Unit.Length,
    };

    private static readonly OutputParameter Output = new("output", "Tiles", ParameterKind.PointsOutput)
    {
        Help = "A folder or a .vpc, for LAZ tiles named by their corner; or a name with marks such as "
            + "{XLEFT}_{YBOTTOM}.laz.",
        Extension = "vpc",
        IsRequired = true,
    };

    public override Declaration Declaration { get; } = new("catalog_retile", "Retile", Groups.Collections)
    {
        Help = """
            Rewrites a survey as square tiles of chunk_size. With a chunk_size of 0 the files keep their cut, and only
            gain or lose a buffer. Tiles without points are not written.

            No algorithm here needs tiles or buffers; this is for other software, and for undoing its buffers.
            """,
        Example = "--input tiles --chunk-size 100 --output \"retiled/{XLEFT}_{YBOTTOM}.laz\"",
        Tags = ["tile", "split", "buffer", "lastile"],
        Parameters = [Buffer, Output],
    };

    public override void Build(Step step)
    {
        if (!step.CommonArguments.Has(Common.ChunkSize) && step.Get(Buffer) == 0)
        {
            throw new UsageException("catalog_retile needs chunk_size, the side of the new tiles; add it to the call.");
        }

        step.Outputs.Write(Output, step.Points, new Retiling(step.Get(Buffer)));
    }
}
