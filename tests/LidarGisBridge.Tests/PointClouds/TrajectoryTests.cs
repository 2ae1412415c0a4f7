using System.Text;
using CsCheck;
using LidarGisBridge.PointClouds;
using LidarGisBridge.PointClouds.Eaarl;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Tests.PointClouds;

public class TrajectoryTests : Workspace
{
    private const string Header = "lon,lat,alt,sod,roll,pitch,heading\n";

    private static readonly Pose[] TwoRows =
        [new(86.5, -89.25, 29.5, 300.125, -1.5, 2.5, 359), new(87, -89.5, 29.75, 301, 0, 1, 361)];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(Header + "-89.25,29.5,300.125,86500.5,-1.5,2.5,359\n-89.5,29.75,301,86501,0,1,1")]
    [InlineData("Flight 7\r\n\r\nHeading, PITCH ,Roll,note,SOD,alt,lat,lon\r\n"
        + "359,2.5,-1.5,\"a, b\",86500.5,300.125,29.5,-89.25\r\n,,,,,,,\r\n1,1,0,é,86501,301,29.75,-89.5,\r\n\r\n")]
    [InlineData("sep=;\rlon;lat;alt;sod;roll;pitch;heading\r"
        + "-89,25;29,5;300,125;86500,5;-1,5;2,5;359\r-89,5;29,75;301;86501;0;1;1\r")]
    [InlineData("\"lon\",\"lat\",\"alt\",\"sod\",\"roll\",\"pitch\",\"heading\"\n"
        + "\"-89,25\",\"29,5\",\"300,125\",\"86500,5\",\"-1,5\",\"2,5\",359\n-89.5,29.75,3.01E2,86501,0,1,1\n")]
    [InlineData("# lon\tlat\talt\tsod\troll\tpitch\theading\n"
        + "-89.25\t29.5\t300.125\t86500.5\t-1.5\t2.5\t359\n-89.5\t29.75\t301\t86501\t0\t1\t1\n")]
    public void A_trajectory_is_read_however_it_was_saved(string text)
    {
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, Encoding.Latin1])
        {
            TrajectoryCsv file = Open([.. encoding.Preamble, .. encoding.GetBytes(text)]);

            Assert.Equal(TwoRows, file.Read(-14, Cancellation));
            Assert.Null(file.Warning);
        }
    }

    [Theory]
    [InlineData(604_799, 0, 86_400)]
    [InlineData(86_399, 1, 86_401)]
    [InlineData(172_799, 172_800, 86_400)]
    public void Time_goes_on_past_the_end_of_a_week_or_a_day(int before, int after, int expected) => Assert.Equal(
        [86_399, expected, expected + 1],
        Open(Rows(before, after, after + 1)).Read(0, Cancellation).Select(pose => pose.Time));

    [Fact]
    public void Damaged_rows_are_counted_and_the_others_kept()
    {
        TrajectoryCsv file = Open(Rows(40_001, 40_002, 40_002, 0, 40_003, "x", 40_004, 40_005) + "1,2,3,40006,0");

        Assert.Equal([1, 2, 3, 4, 5], file.Read(-40_000, Cancellation).Select(pose => pose.Time));
        Assert.StartsWith(
            "4 rows of ins.csv are left out, the first at line 4,", file.Warning, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "no header row")]
    [InlineData("\u0089HDF\r\n\u001A\n\0\0\0", "CSV with the columns sod, lon, lat, alt, roll, pitch, heading")]
    [InlineData("lon,lat,alt,sod,pdop\n1,2,3,4,5\n", "no column roll, pitch, heading")]
    [InlineData("alt," + Header, "two columns called alt")]
    [InlineData(Header + "1,2,3,4,5,6,7\n", "fewer than two rows")]
    [InlineData(Header + "1,5,2,5,3,4,5,6,7\n1,5,2,5,3,5,5,6,7\n", "first at line 2")]
    [InlineData(Header + "287639,3262058,3,4,5,6,7\n287639,3262058,3,5,5,6,7\n", "in degrees")]
    public void What_is_no_trajectory_is_refused(string text, string advice) => Assert.Contains(
        advice,
        Assert.Throws<PointCloudException>(() => Open(text).Read(0, Cancellation).Count()).Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData(2)]
    [InlineData(512)]
    [InlineData(513)]
    [InlineData(1500)]
    public void A_cursor_interpolates_between_the_rows_around_any_time_on_any_page(int count)
    {
        using var trajectory = new Trajectory(
            Enumerable.Range(0, count).Select(row => new Pose(row, row * row, 0, 0, 0, 0, 0)), PathOf("poses"));
        var cursor = new Trajectory.Cursor(trajectory);

        Gen.Int[0, 2 * (count - 1)].Array[20].Check(20, halves =>
        {
            double[] times = [count - 1, 0, 512, 511.5, 512.5, 512, .. halves.Select(half => half / 2.0)];
            foreach (double time in times.Where(trajectory.Covers))
            {
                double row = Math.Floor(time);
                Assert.Equal(row * row + (time - row) * (2 * row + 1), cursor.At(time).X, 1e-6);
            }
        });
    }

    private static string Rows(params object[] times) =>
        Header + string.Concat(times.Select(time => $"1,2,3,{time},0,0,0\n"));

    private static TrajectoryCsv Open(string text) => Open(Encoding.Latin1.GetBytes(text));

    private static TrajectoryCsv Open(byte[] bytes) => new(new MemoryByteSource("ins.csv", bytes));
}
