namespace LidarGisBridge.Tests.Support;

internal static class FileComparison
{
    /// <summary>Asserts that two outputs of any format hold the same, and that they hold something.</summary>
    public static void CompareFiles(this Workspace workspace, string expected, string actual)
    {
        switch (Path.GetExtension(actual))
        {
            case ".las" or ".laz":
                workspace.Points(actual).MustEqual(workspace.Points(expected));
                break;
            case ".tif":
                workspace.Raster(actual).MustEqual(workspace.Raster(expected));
                break;
            case ".gpkg":
                workspace.Layer(actual).MustEqual(workspace.Layer(expected));
                break;
            case ".csv" or ".json" or ".html" or ".vpc":
                Assert.NotEmpty(File.ReadLines(workspace.PathOf(actual)).Skip(1));
                Assert.Equal(
                    File.ReadAllText(workspace.PathOf(expected)), File.ReadAllText(workspace.PathOf(actual)));
                break;
            default:
                Assert.NotEmpty(File.ReadAllBytes(workspace.PathOf(actual)));
                Assert.Equal(
                    File.ReadAllBytes(workspace.PathOf(expected)), File.ReadAllBytes(workspace.PathOf(actual)));
                break;
        }
    }
}
