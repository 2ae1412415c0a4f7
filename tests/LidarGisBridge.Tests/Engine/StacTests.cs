using System.Globalization;
using LidarGisBridge.Gdal.Crs;
using Microsoft.AspNetCore.Http;

namespace LidarGisBridge.Tests.Engine;

/// <summary>
/// A province of 100 by 100 tiles of 100 m, as a static catalog and as an API. Only the 5 by 5 tiles around the area
/// of interest exist.
/// </summary>
public class StacTests : Workspace
{
    private const int Epsg = 32633;
    private const string Hectare = "--extent 605050,5205050,605150,5205150";

    private static readonly Lazy<Tile[]> Tiles = new(MakeTiles);

    [Theory]
    [InlineData("catalog.json")]
    [InlineData("api")]
    [InlineData("api/items?limit=3")]
    public void A_hectare_opens_at_most_nine_of_ten_thousand_tiles(string address)
    {
        SaveSurvey();
        using var server = new FileServer(Folder) { Intercept = Answer };

        Run($"rasterize-terrain --input ~/tiles {Hectare} --output ~/expected.tif");
        Run($"rasterize-terrain --input {server.Address}/{address} {Hectare} --output ~/actual.tif");

        Raster("actual.tif").MustEqual(Raster("expected.tif"));
        Assert.InRange(OpenedBy(server), 4, 9);
        Assert.InRange(server.Paths.Count, 0, 600);
    }

    [Fact]
    public void Tiles_beside_the_area_supply_the_buffer()
    {
        const string Job = "locate-trees --ws 30 --extent 605103,5205103,605197,5205197";
        SaveSurvey();
        using var server = new FileServer(Folder) { Intercept = Answer };

        Run($"{Job} --input ~/tiles --output ~/expected.gpkg");
        Run($"{Job} --input {server.Address}/api --output ~/actual.gpkg");

        Assert.NotEmpty(Layer("expected.gpkg")["Z"]);
        Assert.Equal(Layer("expected.gpkg")["Z"], Layer("actual.gpkg")["Z"]);
        Assert.Equal(9, OpenedBy(server));
    }

    [Fact]
    public void A_local_catalog_gives_one_point_cloud_of_each_item()
    {
        Point[] cloud = Clouds.Thicket(50, 20);
        Save("data/a.copc.laz", cloud);
        Save("stac/b.json", """{ "type": "Feature", "assets": { "image": { "href": "b.tif" } } }""");
        Save("stac/a/item.json", """
            { "type": "Feature", "geometry": null, "assets": {
              "small": { "href": "thinned.copc.laz", "roles": ["overview"] }, "plain": { "href": "a.las" },
              "copc": { "href": "../../data/a.copc.laz" } } }
            """);
        Save("stac/catalog.json", Catalog(
            Link("item", "a/item.json"), Link("item", "./b.json"), Link("child", "catalog.json")));

        Outcome outcome = Run("convert --input ~/stac/catalog.json --extent 0,0,20,20 --output ~/all.laz");

        Assert.Equal(cloud, Points("all.laz").All);
        Assert.Contains("have no point cloud", outcome.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void An_area_away_from_the_catalog_is_refused_without_opening_a_tile()
    {
        using var server = new FileServer(Folder) { Intercept = Answer };
        Save("area.csv", "WKT\n\"POLYGON((0 0, 9 0, 9 9, 0 0))\"\n");

        Fails($"las-info --input {server.Address}/api --area ~/area.csv", "no point cloud in the area");
        Assert.Equal(0, OpenedBy(server));
    }

    private static int OpenedBy(FileServer server) =>
        server.Paths.Where(path => path.EndsWith(".laz", StringComparison.Ordinal)).Distinct().Count();

    private static string Link(string relation, string address) => $$"""{"rel":"{{relation}}","href":"{{address}}"}""";

    private static string Catalog(params string[] links) =>
        $$"""{ "type": "Catalog", "stac_version": "1.0.0", "links": [{{string.Join(',', links)}}] }""";

    private static Tile[] MakeTiles()
    {
        using var toDegrees = new Transformation(CoordinateSystem.FromEpsg(Epsg)!, EarthPlace.Degrees);
        return [.. Enumerable.Range(0, 10_000).Select(number =>
        {
            (int west, int south) = (600_000 + number % 100 * 100, 5_200_000 + number / 100 * 100);
            double[] x = [west, west + 100, west + 100, west, west];
            double[] y = [south, south, south + 100, south + 100, south];
            Assert.True(toDegrees.TryApply(x, y, new double[x.Length]));
            return new Tile(number, x, y);
        })];
    }

    /// <summary>The static catalog has a collection for each row of tiles.</summary>
    private static IResult? Answer(HttpContext context) => context.Request.Path.Value!.Split('/', '.') switch
    {
        [_, "catalog", _] => Catalog([.. Enumerable.Range(0, 100).Select(row => Link("child", $"rows/{row}.json"))]),
        [_, "rows", var row, _] => Collection(Tiles.Value.Chunk(100).ElementAt(Number(row))),
        [_, "items", var number, _] => Tiles.Value[Number(number)].Item,
        [_, "api"] => Catalog(Link("search", "api/items"), Link("child", "/catalog.json")),
        [_, "api", "items"] => Page(context.Request.Query),
        _ => null,
    } is { } json ? Results.Text(json) : null;

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static string Collection(Tile[] row) => $$"""
        { "type": "Collection", "stac_version": "1.0.0", "extent": { "spatial": { "bbox": [[
          {{row.Min(tile => tile.X.Min())}}, {{row.Min(tile => tile.Y.Min())}},
          {{row.Max(tile => tile.X.Max())}}, {{row.Max(tile => tile.Y.Max())}}]] } },
          "links": [{{string.Join(',', row.Select(tile => Link("item", $"../items/{tile.Number}.json")))}}] }
        """;

    private static string Page(IQueryCollection query)
    {
        const int PageSize = 3;
        string boxText = query["bbox"].FirstOrDefault() ?? "-180,-90,180,90";
        double[] box = [.. boxText.Split(',').Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
        int first = Number(query["token"].FirstOrDefault() ?? "0");
        Tile[] rest = [.. Tiles.Value
            .Where(tile => tile.X.Max() >= box[0] && tile.Y.Max() >= box[1])
            .Where(tile => tile.X.Min() <= box[2] && tile.Y.Min() <= box[3])
            .Skip(first)];
        string next = rest.Length > PageSize ? Link("next", $"items?bbox={boxText}&token={first + PageSize}") : "";
        string items = string.Join(',', rest.Take(PageSize).Select(tile => tile.Item));
        return $$"""{ "type": "FeatureCollection", "features": [{{items}}], "links": [{{next}}] }""";
    }

    private void SaveSurvey()
    {
        IEnumerable<Point> points = Clouds.Thicket(100_000, 500)
            .Select(point => point with { X = point.X + 604_900, Y = point.Y + 5_204_900, Class = 2 });
        static int TileOf(Point point) => (int)(point.Y - 5_200_000) / 100 * 100 + (int)(point.X - 600_000) / 100;
        foreach (IGrouping<int, Point> tile in points.GroupBy(TileOf))
        {
            Save($"tiles/{tile.Key}.laz", tile, new PointFileStyle(Epsg: Epsg));
        }
    }

    private sealed record Tile(int Number, double[] X, double[] Y)
    {
        public string Item => $$"""
            { "type": "Feature", "stac_version": "1.0.0", "properties": { "proj:epsg": {{Epsg}} },
              "geometry": { "type": "Polygon",
                "coordinates": [[{{string.Join(',', X.Zip(Y, (x, y) => $"[{x},{y}]"))}}]] },
              "assets": { "data": { "href": "../tiles/{{Number}}.laz" } } }
            """;
    }
}
