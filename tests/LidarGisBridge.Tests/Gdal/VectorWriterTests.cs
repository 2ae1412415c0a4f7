using LidarGisBridge.Gdal;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Tests.Gdal;

public class VectorWriterTests : Workspace
{
    [Fact]
    public void A_layer_that_cannot_be_made_leaves_no_file_open()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux lists a process's open files so.");
        string path = PathOf("a.gpkg");

        Assert.Throws<GdalException>(() => new VectorWriter(path, "gpkg_reserved", GeometryKind.Point, [], null));

        Assert.DoesNotContain(path, Directory.GetFiles("/proc/self/fd").Select(file => new FileInfo(file).LinkTarget));
    }
}
