namespace LidarGisBridge.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>
    /// A path in the reference material beside the checkout. Without it the test is skipped, except in CI.
    /// </summary>
    public static string Shared(string path)
    {
        string folder = Path.GetFullPath(Path.Combine(Root, "..", "shared"));
        if (!Directory.Exists(folder))
        {
            Assert.False(Environment.GetEnvironmentVariable("CI") == "true", "CI needs the folder ../shared.");
            Assert.Skip("The folder ../shared is absent.");
        }

        return Path.Combine(folder, path);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Directory.Packages.props")))
        {
            folder = folder.Parent!;
        }

        return folder.FullName;
    }
}
