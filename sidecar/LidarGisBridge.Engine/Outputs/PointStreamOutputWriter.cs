using LidarGisBridge.Engine.Planning;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>A cloud whose count and bounds are known only once it has been made, so it goes to one file.</summary>
internal sealed class PointStreamOutputWriter(
    OutputRequest request, LasHeader header, Func<IEnumerable<PointColumns>> batches) : OutputWriter(request)
{
    /// <summary>What a block takes while it waits to be encoded, and while it is.</summary>
    private const long BytesPerBlock = 8 << 20;

    public override IEnumerable<OutputFile> Plan(IReadOnlyList<OutputWriter> parts, Staging staging)
    {
        if (!Name!.IsPlain || PointFileWriter.FormatOf(Name.FullPath) is not { } format)
        {
            throw Name.Refuse("one .las, .laz, .copc.laz or ept.json");
        }

        int blocksAtOnce = (int)Math.Clamp(Job.Run.Memory.ForBlocks / BytesPerBlock, 1, 2 * Job.Run.Threads);
        var writer = new PointFileWriter(Job.Run, format, blocksAtOnce);
        return [new OutputFile(Name.FullPath, path => writer.Write(path, writer.Adapt(header), batches()) > 0)];
    }

    public override void Conclude(IReadOnlyList<OutputWriter> parts, int fileCount)
    {
        if (fileCount == 0)
        {
            throw Job.Inputs.NoPoints();
        }
    }
}
