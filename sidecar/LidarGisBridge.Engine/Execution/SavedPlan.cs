using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Execution;

/// <summary>Keeps a job's chunks in its work folder, so that it resumes with the same ones on any machine.</summary>
internal static class SavedPlan
{
    public static List<PlannedChunk> LoadOrMake(Job job, Pass pass)
    {
        // A file that has been found to be uneven calls for other chunks.
        int unevenCount = job.Coverage.Boxes.Count(each => each.Parts is not null);
        string path = Path.Join(job.State.Folder, $"plan-{unevenCount}{(pass.Plan.SpansSurvey ? "-of-survey" : "")}");
        Box[] data = [.. job.Coverage.Boxes.Select(each => each.Box)];
        if (File.Exists(path))
        {
            using var reader = new BinaryReader(File.OpenRead(path));
            var planned = new BoxIndex<Box>(reader.ReadList<Box>(), box => box);
            if (data.All(box => planned.Query(box).Any(old => old.Contains(box))))
            {
                return [.. reader.ReadList<PlannedChunk>()];
            }
        }

        List<PlannedChunk> chunks = job.PlanChunks(pass);
        AtomicFile.Write(path, writer =>
        {
            writer.WriteList<Box>(data);
            writer.WriteList<PlannedChunk>([.. chunks]);
        });
        return chunks;
    }
}
