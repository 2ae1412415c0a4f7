using System.Diagnostics;
using System.IO.Compression;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Octrees;
using LidarGisBridge.PointClouds.Sources;
using Microsoft.AspNetCore.Http;
using ZstdSharp;

namespace LidarGisBridge.Tests.Engine;

/// <summary>Surveys on web servers, and EPT as object stores hold it.</summary>
public class RemoteDataTests : Workspace
{
    private const string Secret = "s3cr3t";
    private const string Query = $"?se=2030-01-01&sig={Secret}%2Fx%3D";

    private static readonly Point[] Cloud = Clouds.Forest(30, 30);

    [Fact]
    public void An_outage_is_waited_out_for_as_long_as_the_server_asks()
    {
        Save("a.laz", Cloud);
        List<long> times = [];
        IResult? Refuse(HttpContext context)
        {
            times.Add(Stopwatch.GetTimestamp());
            context.Response.Headers.RetryAfter = times.Count == 1 ? "2" : "0";
            return !$"{context.Request.Headers.UserAgent}".StartsWith("LidarGisBridge/", StringComparison.Ordinal)
                ? Results.BadRequest()
                : times.Count <= 8 ? Results.StatusCode(StatusCodes.Status429TooManyRequests) : null;
        }

        using var server = new FileServer(Folder) { Intercept = Refuse };

        Run($"convert --input {server.Address}/a.laz --output ~/copy.laz");

        Assert.Equal(Cloud, Points("copy.laz").All);
        Assert.InRange(Stopwatch.GetElapsedTime(times[0], times[1]).TotalSeconds, 1.9, double.MaxValue);
    }

    [Theory]
    [InlineData("a.laz")]
    [InlineData("list.vpc")]
    [InlineData("ept/ept.json")]
    public void A_signature_reaches_every_file_and_no_output(string name)
    {
        Save("site/a.laz", Cloud);
        Run("build-vpc --input ~/site/a.laz --output ~/site/list.vpc");
        Run("convert --input ~/site/a.laz --output ~/site/ept/ept.json");
        using FileServer server = SignedServer();
        string input = $"--input {server.Address}/{name}{Query}";

        Outcome[] outcomes =
        [
            Run($"forest-inventory {input} --output ~/out/inventory"),
            Run($"catalog-index {input} --output ~/out/index.gpkg"),
            Run($"build-vpc {input} --output ~/out/list.vpc"),
            Run($"las-info {input}"),
            Try($"las-check {input}"),
        ];

        Assert.NotEmpty(Layer("out/inventory/trees.gpkg")["treeID"]);
        Assert.All(
            outcomes.Select(outcome => outcome.Output + outcome.Errors)
                .Concat(Listing("out").Select(file => File.ReadAllText(PathOf($"out/{file}")))),
            text => Assert.DoesNotContain(Secret, text, StringComparison.Ordinal));
    }

    [Fact]
    public void A_signature_is_not_sent_to_another_server()
    {
        Save("open/a.laz", Cloud);
        using var other = new FileServer(PathOf("open"))
        {
            Intercept = context => context.Request.QueryString.HasValue ? Results.BadRequest() : null,
        };
        string tile = $"{other.Address}/a.laz";
        Save("site/list.vpc", $$"""{ "features": [{ "assets": { "data": { "href": "{{tile}}" } } }] }""");
        using FileServer server = SignedServer();

        Run($"convert --input {server.Address}/list.vpc{Query} --output ~/copy.laz");

        Assert.Equal(Cloud, Points("copy.laz").All);
    }

    [Fact]
    public void Forbidden_is_not_missing_and_the_message_keeps_the_secret()
    {
        Save("site/a.laz", Cloud);
        using FileServer server = SignedServer();

        Outcome expired = Try($"las-info --input {server.Address}/a.laz?se=2020-01-01&sig={Secret}");

        Assert.Contains("refuses access", expired.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain(Secret, expired.Errors, StringComparison.Ordinal);
        Fails($"las-info --input {server.Address}/b.laz{Query}", "b.laz", "is not on the server");
    }

    [Fact]
    public void An_ept_in_zstandard_with_gzipped_json_gives_its_points()
    {
        Save("a.laz", Cloud);
        Run("convert --input ~/a.laz --output ~/ept/ept.json");
        Run("convert --input ~/ept/ept.json --output ~/expected.laz");
        using var compressor = new Compressor();
        foreach (string node in Directory.GetFiles(PathOf("ept/ept-data")))
        {
            File.WriteAllBytes(Path.ChangeExtension(node, ".zst"), compressor.Wrap(RecordsOf(node)));
            File.Delete(node);
        }

        foreach (string json in Directory.GetFiles(PathOf("ept"), "*.json", SearchOption.AllDirectories))
        {
            string text = File.ReadAllText(json).Replace("laszip", "zstandard", StringComparison.Ordinal);
            using var writer = new StreamWriter(new GZipStream(File.Create(json), CompressionMode.Compress));
            writer.Write(text);
        }

        using var server = new FileServer(Folder);

        Run($"convert --input {server.Address}/ept/ept.json --output ~/actual.laz");

        Assert.Equal(Points("expected.laz").All, Points("actual.laz").All);
        Save("ept/ept-data/0-0-0-0.zst", "not zstandard");
        Fails("convert --input ~/ept/ept.json --output ~/x.laz", "0-0-0-0.zst", "damaged");
    }

    private static byte[] RecordsOf(string node)
    {
        var file = new LasDataset(new FileByteSource(node), default);
        using PointColumns points = file.Read(0, PointFields.Stored);
        return EptSchema.For(file.Header).Pack(points, file.Header);
    }

    private FileServer SignedServer() => new(PathOf("site"))
    {
        Intercept = context =>
            context.Request.QueryString.Value == Query ? null : Results.StatusCode(StatusCodes.Status403Forbidden),
    };
}
