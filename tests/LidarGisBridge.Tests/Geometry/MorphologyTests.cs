using LidarGisBridge.Geometry.Grids;

namespace LidarGisBridge.Tests.Geometry;

public class MorphologyTests
{
    [Theory]
    [InlineData(1, 1, 3)]
    [InlineData(2, 30, 7)]
    [InlineData(37, 3, 5)]
    [InlineData(16, 16, 0)]
    [InlineData(43, 29, 1)]
    [InlineData(43, 29, 16)]
    public void Eroding_takes_the_least_in_a_disc_and_opening_the_greatest_of_those(int width, int height, int radius)
    {
        var random = new Random(width + radius);
        float[] values = [.. Enumerable.Range(0, width * height).Select(_ => random.NextSingle() - 0.5f)];
        using var sheet = new Sheet(width, height);
        values.CopyTo(sheet.Cells);
        IEnumerable<float> Disc(float[] cells, int centre) => cells.Where((_, cell) =>
            Math.Pow(cell % width - centre % width, 2) + Math.Pow(cell / width - centre / width, 2) <= radius * radius);
        float[] least = [.. values.Select((_, cell) => Disc(values, cell).Min())];

        using Sheet eroded = Morphology.Erode(sheet, radius);
        using Sheet opened = Morphology.Open(sheet, radius);

        Assert.Equal(least, eroded.Cells.ToArray());
        Assert.Equal(least.Select((_, cell) => Disc(least, cell).Max()), opened.Cells.ToArray());
    }
}
