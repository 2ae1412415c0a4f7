using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Jobs;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Execution;

/// <summary>Keeps a job's chunks in its work folder, so that it resumes with the same ones on any machine.</summary>
internal static class SavedPlan
{
    public static List<PlannedChunk> LoadOrMake(string path, Job job)
    {
        Box[] data = [.. job.Coverage.Patches.Select(patch => patch.Box)];
        if (File.Exists(path))
        {
            using var reader = new BinaryReader(File.OpenRead(path));
            var planned = new BoxIndex<Box>(reader.ReadList<Box>(), box => box);
            if (data.All(box => planned.Query(box).Any(old => old.Contains(box))))
            {
                return [.. reader.ReadList<PlannedChunk>()];
            }
        }

        List<PlannedChunk> chunks = job.PlanChunks();
        WholeFile.Write(path, writer =>
        {
            writer.WriteList<Box>(data);
            writer.WriteList<PlannedChunk>([.. chunks]);
        });
        return chunks;
    }
}
