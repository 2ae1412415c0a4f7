using System.Text.Json.Nodes;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Crs;

namespace LidarGisBridge.Tests.Algorithms;

public class FileTests : Workspace
{
    private static readonly Point[] Cloud = Clouds.Forest(40, 40);

    public FileTests() => Save("a.laz", Cloud);

    [Fact]
    public void Las_info_sums_up_headers_and_with_deep_the_points()
    {
        JsonNode info = JsonNode.Parse(Run("las-info --input ~/a.laz --deep").Output)!;

        Assert.Equal((1, Cloud.Length, 2949), ((int)info["files"]!, (int)info["points"]!, (int)info["epsg"]!));
        Assert.Equal(2, (double)info["density"]!, 0.01);
        Assert.Equal(Cloud.Count(point => point.Class == 2), (int)info["classes"]!["2"]!);
        Assert.Equal(Cloud.Max(point => point.Z), (double)info["ranges"]!["Z"]!["max"]!, 1e-9);
    }

    [Theory]
    [InlineData(2949, 1)]
    [InlineData(2949, 6)]
    [InlineData(32633, 6)]
    [InlineData(2227, 6)]
    public void Las_info_names_the_system_as_gdal_does(int epsg, int format)
    {
        Save("b.laz", Cloud, new PointFileStyle(format, Epsg: epsg));
        CoordinateSystem expected = CoordinateSystem.FromEpsg(epsg)!;

        JsonNode info = JsonNode.Parse(Run("las-info --input ~/b.laz").Output)!;

        Assert.Equal(epsg, (int)info["epsg"]!);
        Assert.Equal(expected.Name, (string?)info["crs"]);
        Assert.Equal(expected.UnitName, (string?)info["units"]);
    }

    [Fact]
    public void Convert_changes_the_layout_and_refuses_what_would_not_fit()
    {
        Save("wide.laz", [new Point(1, 1, 1, Class: 200)], new PointFileStyle(Format: 6));

        Run("convert --input ~/a.laz --point-format 7 --scale 0.001 --offset 5,5,5 --output ~/b.las");

        PointFile converted = Points("b.las");
        Assert.Equal(
            (4, 7, 0.001), (converted.Header.Version, converted.Header.Layout.Format, converted.Header.Z.Scale));
        Assert.Equal(Cloud, converted.All);
        Fails("convert --input ~/wide.laz --point-format 1 --output ~/x.laz", "class above 31");
        Refuses("convert --input ~/wide.laz --version 1.2 --output ~/x.laz", "no point format 6");
        Fails("convert --input ~/a.laz --scale 1e-9 --offset 0,0,0 --output ~/x.laz", "32 bits");
    }

    [Fact]
    public void Export_points_writes_the_chosen_attributes_in_order()
    {
        Run("export-points --input ~/a.laz --attributes Intensity --output ~/a.gpkg");
        Run("export-points --input ~/a.laz --filter \"-keep_class 2\" --output ~/a.csv");

        Assert.Equal(Cloud.Select(point => new Point(point.X, point.Y, point.Z)), Layer("a.gpkg").Positions);
        Assert.Equal(Cloud.Select(point => (double)point.Intensity), Layer("a.gpkg")["Intensity"]);
        Assert.Equal(Cloud.Where(point => point.Class == 2).Select(point => point.Z), Layer("a.csv")["Z"]);
    }

    [Fact]
    public void Exported_points_are_the_same_as_text_and_as_a_layer()
    {
        Save("tiles/a.laz", Clouds.Forest(180, 150));
        Save("tiles/b.laz", [.. Cloud.Select(point => point with { X = point.X + 200 })]);
        Run("add-attribute --input ~/tiles --name odd --value \"ifelse(Z > 110, -Z / 7, NA)\" --output ~/b.laz");
        Run("export-points --input ~/b.laz --output ~/b.gpkg");
        Run("export-points --input ~/b.laz --output ~/b.csv");
        Run("export-points --input ~/tiles --independent-files --output ~/c.csv");

        (LayerFile layer, LayerFile text) = (Layer("b.gpkg"), Layer("b.csv"));
        Assert.Equal(["X", "Y", "Z", .. layer.Fields], text.Fields);
        Assert.All(layer.Fields, field => text[field].MustBeNear(layer[field], 1e-9));
        text["X"].MustBeNear(layer.Positions.Select(point => point.X), 1e-9);
        Assert.Equal(text["Z"], Layer("c.csv")["Z"]);
    }

    [Fact]
    public void Assign_crs_changes_the_record_and_no_coordinate()
    {
        Run("assign-crs --input ~/a.laz --crs EPSG:32633 --output ~/b.laz");

        Assert.Equal(32633, new DeclaredCrs(Points("b.laz").Header).Epsg);
        Assert.Equal(Cloud, Points("b.laz").All);
        Refuses("assign-crs --input ~/a.laz --crs EPSG:1 --output ~/x.laz", "crs");
    }

    [Fact]
    public void Attributes_are_added_set_and_removed()
    {
        Run("add-attribute --input ~/a.laz --name tall --value \"ifelse(Z > 110, Z, NA)\" --output ~/b.laz");
        Run("add-attribute --input ~/b.laz --name NIR --value 2*Intensity --output ~/c.laz");
        Run("remove-attribute --input ~/b.laz --name tall --output ~/d.laz");

        Points("c.laz")["tall"].MustBeNear(Cloud.Select(point => point.Z > 110.001 ? point.Z : double.NaN), 1e-9);
        Assert.Equal(Cloud.Select(point => 2.0 * point.Intensity), Points("c.laz")["NIR"]);
        Assert.Equal(Points("a.laz").Header.Layout, Points("d.laz").Header.Layout);
        Fails("add-attribute --input ~/a.laz --name UserData --value 300 --output ~/x.laz", "300", "UserData");
        Refuses("remove-attribute --input ~/b.laz --name tal --output ~/x.laz", "did you mean tall");
    }
}
