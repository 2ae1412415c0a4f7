using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace LidarGisBridge.Tests.Support;

/// <summary>The ways in which RFC 9110 lets a server answer a request for a range.</summary>
public enum RangeHabit
{
    Exact,
    Ignored,
    SometimesIgnored,
    Shortened,
    WithoutLength,
}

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

    public RangeHabit Habit { get; init; }

    /// <summary>By the number of a request, from 1: whether it gets "service unavailable".</summary>
    public Func<int, bool> Fails { get; init; } = _ => false;

    /// <summary>Gives the answer to a request, or null to serve the file.</summary>
    public Func<HttpContext, IResult?> Intercept { get; init; } = _ => null;

    /// <summary>The path of each request so far.</summary>
    public ConcurrentQueue<string> Paths { get; } = [];

    public void Dispose() => ((IDisposable)server).Dispose();

    private async Task Answer(HttpContext context)
    {
        string path = Path.Join(folder, context.Request.Path.Value);
        int number = Interlocked.Increment(ref requestCount);
        Paths.Enqueue(context.Request.Path.Value!);
        bool isIgnored = Habit == RangeHabit.Ignored || Habit == RangeHabit.SometimesIgnored && number % 2 == 0;
        if (Habit == RangeHabit.Shortened && context.Request.GetTypedHeaders().Range?.Ranges.Single() is { } range)
        {
            context.Request.Headers.Range = $"bytes={range.From}-{Math.Min(range.To ?? 0, range.From + 999 ?? 0)}";
        }

        IResult result = Fails(number)
            ? Results.StatusCode(StatusCodes.Status503ServiceUnavailable)
            : Intercept(context)
                ?? (File.Exists(path) ? Results.File(path, enableRangeProcessing: !isIgnored) : Results.NotFound());
        context.Response.OnStarting(() => Finish(context.Response));
        await result.ExecuteAsync(context);
    }

    private Task Finish(HttpResponse response)
    {
        Interlocked.Add(ref bytesSent, response.ContentLength ?? 0);
        if (Habit == RangeHabit.WithoutLength && response.StatusCode == StatusCodes.Status206PartialContent)
        {
            response.Headers.ContentRange = $"{response.Headers.ContentRange.ToString().Split('/')[0]}/*";
        }

        return Task.CompletedTask;
    }
}
