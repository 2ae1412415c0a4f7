using LidarGisBridge.PointClouds.Sources;
using LidarGisBridge.PointClouds.Text;

namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>Reads an INS trajectory once, row by row, leaving out rows that are damaged or out of order.</summary>
internal sealed class TrajectoryCsv(IByteSource source)
{
    private const double Day = 86_400;
    private const double Week = 7 * Day;

    /// <summary>Seconds that may be missing around a rollover. Any other fall in time is damage.</summary>
    private const double RolloverSlack = 3600;

    private long soundCount;
    private long unsoundCount;
    private long firstUnsoundLine;
    private double timeShift;
    private Pose? last;

    /// <summary>Known once all is read.</summary>
    public string? Warning => unsoundCount == 0
        ? null
        : $"{unsoundCount:N0} rows of {source.Name} are left out, the first at line {firstUnsoundLine:N0}, because "
            + "they lack a number or do not follow in time.";

    /// <summary>Times are seconds since the start of the first row's day, plus the correction.</summary>
    public IEnumerable<Pose> Read(double timeCorrection, CancellationToken cancellation)
    {
        var text = new DelimitedText(source, row => new TrajectoryColumns(row).Missing.Count == 0, hasProse: false);
        TrajectoryColumns columns = FindHeader(text);
        using RowReader rows = text.Open();
        while (rows.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            if (rows.Line <= columns.Line)
            {
                continue;
            }

            if (columns.Parse(rows) is { } row && Follow(row, timeCorrection) is { } pose)
            {
                soundCount++;
                last = pose;
                yield return pose;
            }
            else if (!rows.IsBlankFrom(0) && unsoundCount++ == 0)
            {
                firstUnsoundLine = rows.Line;
            }
        }

        RequireEnoughRows();
    }

    private TrajectoryColumns FindHeader(DelimitedText text)
    {
        TrajectoryColumns? columns =
            text.Head.Select(row => new TrajectoryColumns(row)).MinBy(row => row.Missing.Count);
        string wanted = $"the INS trajectory as CSV with the columns {string.Join(", ", TrajectoryColumns.Names)}";
        string? fault = columns is null || columns.Missing.Count == TrajectoryColumns.Names.Count
            ? "has no header row, or is binary like HDF5 and the files of ALPS"
            : columns.Missing.Count > 0 ? $"has no column {string.Join(", ", columns.Missing)}"
            : columns.Repeated is { } name ? $"has two columns called {name}"
            : null;
        return fault is null ? columns! : throw new PointCloudException($"{source.Name} {fault}; give {wanted}.");
    }

    /// <summary>The row with its time and heading carried on from the last; null if it is not later.</summary>
    private Pose? Follow(Pose row, double timeCorrection)
    {
        if (last is not { } before)
        {
            timeShift = timeCorrection - Day * Math.Floor(row.Time / Day);
            return row with { Time = row.Time + timeShift };
        }

        double fall = before.Time - (row.Time + timeShift);
        timeShift += row.Time >= RolloverSlack ? 0
            : fall is > Week - RolloverSlack and <= Week ? Week
            : fall is > Day - RolloverSlack and <= Day ? Day
            : 0;
        double heading = row.Heading - 360 * Math.Round((row.Heading - before.Heading) / 360);
        return row.Time + timeShift > before.Time ? row with { Time = row.Time + timeShift, Heading = heading } : null;
    }

    private void RequireEnoughRows()
    {
        if (unsoundCount > soundCount)
        {
            throw new PointCloudException(
                $"Most rows of {source.Name} cannot be used, the first at line {firstUnsoundLine:N0}; each needs a "
                + "plain number in every column, lon and lat in degrees, and a later sod than the row before.");
        }

        if (soundCount < 2)
        {
            throw new PointCloudException($"{source.Name} has fewer than two rows; give the whole trajectory.");
        }
    }
}
