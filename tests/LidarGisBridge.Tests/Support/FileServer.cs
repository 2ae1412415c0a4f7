using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace LidarGisBridge.Tests.Support;

/// <summary>Serves a folder over HTTP on loopback. The benchmarks use it too.</summary>
internal sealed class FileServer : IDisposable
{
    private readonly WebApplication server;
    private readonly string folder;
    private long bytesSent;
    private int requestCount;

    public FileServer(string folder)
    {
        this.folder = folder;
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        builder.Services.AddLogging();
        server = builder.Build();
        server.Run(Answer);
        server.Start();
    }

    public string Address => server.Urls.Single();

    public long BytesSent => Interlocked.Read(ref bytesSent);

    public bool IgnoresRanges { get; init; }

    /// <summary>By the number of a request, from 1: whether it gets "service unavailable".</summary>
    public Func<int, bool> Fails { get; init; } = _ => false;

    public void Dispose() => ((IDisposable)server).Dispose();

    private async Task Answer(HttpContext context)
    {
        string path = Path.Join(folder, context.Request.Path.Value);
        IResult result = Fails(Interlocked.Increment(ref requestCount))
            ? Results.StatusCode(StatusCodes.Status503ServiceUnavailable)
            : File.Exists(path) ? Results.File(path, enableRangeProcessing: !IgnoresRanges) : Results.NotFound();
        context.Response.OnStarting(() =>
            Task.FromResult(Interlocked.Add(ref bytesSent, context.Response.ContentLength ?? 0)));
        await result.ExecuteAsync(context);
    }
}
