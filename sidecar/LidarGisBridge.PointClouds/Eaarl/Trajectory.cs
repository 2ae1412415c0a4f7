using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>
/// Poses in rising time, at least two. An hour has 720,000, so they lie in a scratch file and are read by the page.
/// </summary>
internal sealed class Trajectory : IDisposable
{
    private const int PosesPerPage = 512;

    private readonly ScratchFile file;
    private readonly List<double> pageStarts = [];

    public Trajectory(IEnumerable<Pose> poses, string scratchPath)
    {
        file = new ScratchFile(scratchPath);
        try
        {
            foreach (Pose[] page in poses.Chunk(PosesPerPage))
            {
                file.Append(MemoryMarshal.AsBytes(page.AsSpan()));
                pageStarts.Add(page[0].Time);
                End = page[^1].Time;
            }
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public double Start => pageStarts[0];

    public double End { get; }

    public IEnumerable<Pose[]> Pages => Enumerable.Range(0, pageStarts.Count).Select(page => Read(page, PosesPerPage));

    public bool Covers(double time) => Start <= time && time <= End;

    public void Dispose() => file.Dispose();

    /// <summary>The page that starts last before a time, with the first pose of the next.</summary>
    private Pose[] PageAround(double time)
    {
        int found = pageStarts.BinarySearch(time);
        return Read(Math.Max((found < 0 ? ~found : found) - 1, 0), PosesPerPage + 1);
    }

    private Pose[] Read(int page, int mostPoses)
    {
        long offset = (long)page * PosesPerPage * Unsafe.SizeOf<Pose>();
        var poses = new Pose[Math.Min(mostPoses, (file.Length - offset) / Unsafe.SizeOf<Pose>())];
        file.Read(offset, MemoryMarshal.AsBytes(poses.AsSpan()));
        return poses;
    }

    /// <summary>One thread's place in a trajectory. It is quickest for times that follow each other closely.</summary>
    internal sealed class Cursor(Trajectory trajectory)
    {
        private Pose[] page = [];
        private int next;

        /// <summary>The seconds between the two poses that the last answer came from.</summary>
        public double Gap => page[next].Time - page[next - 1].Time;

        /// <summary>Outside the trajectory, the pose at its nearer end.</summary>
        public Pose At(double time)
        {
            time = Math.Clamp(time, trajectory.Start, trajectory.End);
            if (page.Length == 0 || time < page[0].Time || time > page[^1].Time)
            {
                page = trajectory.PageAround(time);
                next = 1;
            }

            while (next > 1 && page[next - 1].Time >= time)
            {
                next--;
            }

            while (page[next].Time < time)
            {
                next++;
            }

            return page[next - 1].Towards(page[next], time);
        }
    }
}
