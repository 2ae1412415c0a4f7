using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Tests.Engine;

public class PublicationTests : Workspace
{
    [Fact]
    public void Files_folders_and_companions_are_replaced_together()
    {
        SaveEarlierResults();

        using (Publication publication = PrepareNewResults())
        {
            publication.Commit();
        }

        Assert.Equal(["a.tif", "ept-data/new.laz", "ept.json"], Listing("out"));
        Assert.All(Listing("out"), name => Assert.Equal("new", File.ReadAllText(PathOf($"out/{name}"))));
    }

    [Fact]
    public void One_file_that_cannot_get_its_name_leaves_all_earlier_and_all_staged_files()
    {
        SaveEarlierResults();
        SaveLayer("out/project.gpkg", ("POINT(1 2)", 7));
        SaveLayer("staged/3/project.gpkg", ("POINT(3 4)", 8), ("POINT(5 6)", 9));
        Save("staged/4/blocked.csv", "new");
        Save("out/blocked.csv/notes.txt", "old");
        string[] before = Listing("out");
        using (var styles = new VectorWriter(PathOf("out/project.gpkg"), "styles", GeometryKind.None, [], null))
        {
            styles.Complete();
        }

        byte[] project = File.ReadAllBytes(PathOf("out/project.gpkg"));
        using (Publication publication = PrepareNewResults())
        {
            publication.Add(PathOf("staged/3/project.gpkg"), PathOf("out/project.gpkg"));
            publication.Add(PathOf("staged/4/blocked.csv"), PathOf("out/blocked.csv"));
            PublishException error = Assert.Throws<PublishException>(publication.Commit);
            Assert.Contains("blocked.csv cannot be replaced", error.Message, StringComparison.Ordinal);
        }

        Assert.Equal(before, Listing("out"));
        Assert.Equal(project, File.ReadAllBytes(PathOf("out/project.gpkg")));
        Assert.All(before[..^1], name => Assert.Equal("old", File.ReadAllText(PathOf($"out/{name}"))));
        Assert.Equal(
            ["1/a.tif", "2/ept-data/new.laz", "2/ept.json", "3/project.gpkg", "4/blocked.csv"], Listing("staged"));
    }

    [Fact]
    public void A_layer_in_a_shared_geopackage_equals_one_in_a_file_of_its_own()
    {
        Save("a.laz", Clouds.Forest(60, 60));
        SaveLayer("shared/tops.gpkg", ("POINT(1 2)", 7));

        Run("locate-trees --input ~/a.laz --ws 9 --output ~/shared/tops.gpkg");
        Run("locate-trees --input ~/a.laz --ws 5 --output ~/shared/tops.gpkg");
        Run("locate-trees --input ~/a.laz --ws 5 --output ~/own/tops.gpkg");

        using var own = new VectorReader(PathOf("own/tops.gpkg"));
        using var shared = new VectorReader(PathOf("shared/tops.gpkg|layername=tops"));
        Assert.NotEmpty(own.Read());
        Assert.Equal(own.Fields, shared.Fields);
        Assert.Equal(own.Read().Select(row => row.Wkb), shared.Read().Select(row => row.Wkb));
        Assert.Equal(own.Read().Select(row => row.Values), shared.Read().Select(row => row.Values));
        Assert.Equal(2949, shared.Crs?.Epsg);
        Assert.Equal([7], Layer("shared/tops.gpkg|layername=layer")["treeID"]);
        Assert.Equal(["tops.gpkg"], Listing("shared"));
    }

    private void SaveEarlierResults() => Array.ForEach(
        ["a.tif", "a.tif.aux.xml", "ept.json", "ept-data/old.laz", "outdated.txt"], name => Save($"out/{name}", "old"));

    private Publication PrepareNewResults()
    {
        Array.ForEach(["1/a.tif", "2/ept.json", "2/ept-data/new.laz"], name => Save($"staged/{name}", "new"));
        var publication = new Publication();
        publication.Add(PathOf("staged/1/a.tif"), PathOf("out/a.tif"));
        publication.Add(PathOf("staged/2/ept.json"), PathOf("out/ept.json"));
        publication.Remove(PathOf("out/outdated.txt"));
        return publication;
    }
}
