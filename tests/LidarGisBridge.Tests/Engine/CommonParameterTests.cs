namespace LidarGisBridge.Tests.Engine;

public class CommonParameterTests : Workspace
{
    private static readonly Point[] Cloud = Clouds.Forest(120, 120);

    [Theory]
    [InlineData("--extent 32,41,88,70")]
    [InlineData("--area ~/area.gpkg")]
    public void Results_inside_an_area_are_those_of_the_whole_run(string restriction)
    {
        static bool IsInside(Point point) => point is { X: >= 32 and < 88, Y: >= 41 and < 70 };
        SaveTiles("tiles", Cloud, 30);
        SaveLayer("area.gpkg", ("POLYGON((32 41, 88 41, 88 70, 32 70, 32 41))", 1));

        foreach ((string folder, string options) in ((string, string)[])[("whole", ""), ("part", restriction)])
        {
            Run($"forest-inventory --input ~/tiles --output ~/{folder} {options}");
            Run($"normalize-height --input ~/tiles --output ~/{folder}/heights.laz {options}");
        }

        Assert.Equal(56 * 29, Raster("part/terrain.tif").Filled.Length);
        Assert.True(Layer("part/trees.gpkg").Count >= 6 * 3, "Each cone in the area must give a tree.");
        Assert.Equal(Raster("whole/terrain.tif").Filled.Where(IsInside), Raster("part/terrain.tif").Filled);
        Assert.Equal(Raster("whole/canopy.tif").Filled.Where(IsInside), Raster("part/canopy.tif").Filled);
        Assert.Equal(Points("whole/heights.laz").All.Where(IsInside), Points("part/heights.laz").All);
        Assert.Equal(
            Layer("whole/trees.gpkg").Positions.Zip(Layer("whole/crowns.gpkg")["crown_area"])
                .Where(tree => IsInside(tree.First)),
            Layer("part/trees.gpkg").Positions.Zip(Layer("part/crowns.gpkg")["crown_area"]));
    }

    [Fact]
    public void Independent_files_take_no_points_from_each_other()
    {
        Save("plots/a.laz", Cloud.Where(point => point.X < 56));
        Save("plots/b.laz", Cloud.Where(point => point.X >= 56));

        Run("normalize-height --input ~/plots --independent-files --output ~/apart");
        Run("normalize-height --input ~/plots --output ~/together");
        Run("normalize-height --input ~/plots/b.laz --output ~/alone");
        Run("locate-trees --input ~/apart --independent-files --ws 5 --output ~/tops.gpkg");

        Assert.Equal(Points("alone/b.laz").All, Points("apart/b.laz").All);
        Assert.NotEqual(Points("alone/b.laz").All, Points("together/b.laz").All);
        LayerFile tops = Layer("tops.gpkg");
        Assert.InRange(tops.Positions.Count(top => top.X < 56), 6 * 12, 2 * 6 * 12);
        Assert.InRange(tops.Positions.Count(top => top.X >= 56), 6 * 12, 2 * 6 * 12);
        Assert.Equal(Enumerable.Range(1, tops.Count).Select(id => (double)id), tops["treeID"]);
    }

    [Fact]
    public void A_missing_coordinate_system_is_warned_of_and_can_be_assumed()
    {
        Save("bare.laz", Cloud, new PointFileStyle(Epsg: null));
        Save("mixed/a.laz", Cloud[..100]);
        Save("mixed/b.laz", Cloud[100..], new PointFileStyle(Epsg: 32633));

        Outcome bare = Run("rasterize-canopy --input ~/bare.laz --output ~/bare.tif");
        Run("rasterize-canopy --input ~/bare.laz --input-crs EPSG:32633 --output ~/assumed.tif");

        Assert.Contains("input_crs", bare.Errors, StringComparison.Ordinal);
        Assert.Null(Raster("bare.tif").Layout.Crs);
        Assert.Equal(32633, Raster("assumed.tif").Layout.Crs?.Epsg);
        Fails("rasterize-canopy --input ~/mixed --output ~/x.tif", "a.laz", "b.laz", "different coordinate systems");
    }

    [Fact]
    public void Feet_are_converted_for_the_inventory_and_warned_of_elsewhere()
    {
        Save("feet.laz", Cloud, new PointFileStyle(Epsg: 2994));

        Run("forest-inventory --input ~/feet.laz --output ~/out");
        Outcome plain = Run("rasterize-canopy --input ~/feet.laz --output ~/canopy.tif");

        Assert.Equal(1 / 0.3048, Raster("out/canopy.tif").Layout.CellSize, 1e-9);
        Assert.Contains("3.28 would be 1 m", plain.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Degrees_are_refused_wherever_a_distance_counts()
    {
        Save("degrees.laz", Clouds.Forest(20, 20), new PointFileStyle(Epsg: 4326));

        Run("convert --input ~/degrees.laz --output ~/copy.las");

        Fails("rasterize-terrain --input ~/degrees.laz --output ~/x.tif", "degrees", "working_crs");
    }

    [Fact]
    public void An_area_elsewhere_is_refused_with_both_extents()
    {
        Save("a.laz", Cloud);

        Fails(
            "rasterize-canopy --input ~/a.laz --extent 500,500,600,600 --output ~/x.tif", "500,500,600,600", "120.");
    }

    [Fact]
    public void Chunks_follow_the_memory_budget_and_share_out_the_survey()
    {
        Save("dense.laz", Clouds.Ground(600_000, 500, 500, Clouds.Hills));

        Run("catalog-chunks --input ~/dense.laz --threads 1 --memory 8G --output ~/roomy.gpkg");
        Run("catalog-chunks --input ~/dense.laz --threads 1 --memory 64M --output ~/tight.gpkg");

        Assert.True(Layer("tight.gpkg").Count > 2 * Layer("roomy.gpkg").Count);
        Assert.All(Layer("tight.gpkg")["megabytes"], megabytes => Assert.InRange(megabytes, 1, 32));
        Assert.Equal(500 * 500, Layer("tight.gpkg").Geometries.Sum(chunk => chunk.Area), 100.0);
    }
}
