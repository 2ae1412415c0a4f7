using LidarGisBridge;
using Relief;

if (args is not [string tiles, string raster])
{
    Console.Error.WriteLine("Usage: Relief TILES RELIEF.tif");
    return 2;
}

try
{
    LidarResult result = Lidar.Apply(new CanopyRelief(cellSize: 5), [("input", tiles), ("output", raster)]);
    Console.WriteLine(string.Join('\n', [.. result.Warnings, .. result.Files]));
    return 0;
}
catch (LidarException error)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
