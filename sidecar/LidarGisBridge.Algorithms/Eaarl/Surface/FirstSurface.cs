using LidarGisBridge.Algorithms.Eaarl.Flights;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl.Surface;

/// <summary>The sweeps that make a flight's points: one, or two with the consensus filter.</summary>
internal sealed class FirstSurface(
    IRuntime run, FlightReading reading, Track track, Locator locator, ConsensusRule? rule, SurfaceRecords records)
{
    public IEnumerable<PointColumns> Make()
    {
        ConsensusFilter? filter = rule is null ? null : Poll(rule);
        int sweeps = filter is null ? 1 : 2;
        var total = new PulseCounts();
        foreach ((PointColumns points, PulseCounts counts) in
            reading.Sweep((range, rasters) => Finish(range, rasters, filter), sweeps, sweeps))
        {
            total.Add(counts);
            using (points)
            {
                yield return points;
            }
        }

        Conclude(total);
    }

    private ConsensusFilter Poll(ConsensusRule consensus)
    {
        var filter = new ConsensusFilter(consensus, run, reading.Numbers.Sum(number => reading.Flight[number].Length));
        void Add(RasterRange range, List<FlightRaster> rasters)
        {
            using SurfacePoints points = locator.Locate(range, rasters);
            filter.Add(points);
        }

        reading.Visit(Add, sweep: 1, sweepCount: 2);
        filter.Decide();
        return filter;
    }

    private (PointColumns, PulseCounts) Finish(RasterRange range, List<FlightRaster> rasters, ConsensusFilter? filter)
    {
        using SurfacePoints points = locator.Locate(range, rasters);
        filter?.Apply(points);
        return (records.Store(points), points.Counts);
    }

    private void Conclude(PulseCounts total)
    {
        if (total.OutsideTrajectory > 0 && total.OutsideTrajectory + total.Removed == total.Pulses)
        {
            throw track.Mismatch();
        }

        total.Report(run, isFiltered: rule is not null);
        if (total.Located == 0)
        {
            throw new JobException(
                $"None of the {total.Pulses:N0} pulses gives a point, since {total.Removed:N0} failed a threshold and "
                + "the others have no centroid; see their waveforms with eaarl_export.");
        }

        if (total.Rejected == total.Located)
        {
            throw new JobException(
                $"The consensus filter rejects all {total.Located:N0} points; raise rcf_width or rcf_cell_size, or "
                + "lower rcf_min_winners.");
        }
    }
}
