namespace LidarGisBridge.Tests.Algorithms;

/// <summary>Change and gaps in the real forests of the reference material.</summary>
public class RealChangeTests : Workspace
{
    [Theory]
    [InlineData(1, 0.3)]
    [InlineData(0.3, 1)]
    public void A_thinned_moved_and_partly_cleared_copy_shows_only_the_clearing(double before, double later)
    {
        Point[] forest = new PointFile(Repository.Shared("samples/forest/Megaplot.laz")).All;
        (double west, double south) =
            (Math.Floor(forest.Min(point => point.X)), Math.Floor(forest.Min(point => point.Y)));
        Point[] Keep(double share)
        {
            var random = new Random(1);
            return [.. forest.Where(_ => random.NextDouble() < share)
                .Select(point => point with { X = point.X - west, Y = point.Y - south })];
        }

        static bool IsCut(Point place) => place is { X: > 90 and < 140, Y: > 90 and < 140 };
        Save("before.laz", Keep(before));
        Save("later.laz", Keep(later)
            .Select(point => IsCut(point) ? point with { Z = 0, Class = 2 } : point)
            .Select(point => point with { X = point.X + 1, Z = point.Z + 0.5 }));

        Run("compare-surveys --before ~/before.laz --input ~/later.laz --output ~/change");

        (LayerFile summary, LayerFile trees) = (Layer("change/summary.csv"), Layer("change/trees.gpkg"));
        Assert.Equal(0.5, summary["vertical_offset"][0], 0.1);
        Assert.InRange(double.Hypot(summary["shift_x"][0] - 1, summary["shift_y"][0]), 0, 0.3);
        Assert.Equal(0, summary["mean_growth"][0], 0.2);
        ILookup<bool, double> lost = trees.Positions.Zip(trees.Texts("status"))
            .ToLookup(tree => IsCut(tree.First with { X = tree.First.X - 1 }), tree => tree.Second == "lost" ? 1.0 : 0);
        Assert.InRange(lost[true].Average(), 0.9, 1);
        Assert.InRange(lost[false].Average(), 0, 0.03);
    }

    [Fact]
    public void The_later_ground_of_the_Toronto_park_lies_lower()
    {
        string folder = Repository.Shared("truth/repeat");

        Run($"compare-surveys --before {folder}/ttp_2015.laz --input {folder}/ttp_2023.laz --output ~/change");

        Assert.Equal(-0.4, Layer("change/summary.csv")["vertical_offset"][0], 0.05);
    }

    [Theory]
    [InlineData(37)]
    [InlineData(1000)]
    public void The_gaps_of_Cauaxi_are_the_same_for_any_chunks(int chunkSize)
    {
        string canopy = Repository.Shared("truth/repeat/cauaxi_2012.tif");

        Run($"locate-gaps --input {canopy} --height 10 --min-width 0 --chunk-size {chunkSize} --output ~/gaps.gpkg");

        Assert.Equal((58, 3437), (Layer("gaps.gpkg").Count, Layer("gaps.gpkg")["area"].Sum()));
    }
}
