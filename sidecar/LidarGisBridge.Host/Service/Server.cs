using System.Net;
using System.Security.Cryptography;
using System.Text;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Execution;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace LidarGisBridge.Host.Service;

/// <summary>The long-running sidecar. protos/lidarbridge.proto describes how it is started.</summary>
internal static class Server
{
    private const int ShortestToken = 16;

    /// <summary>A message of this size holds the paths of some hundred thousand tiles.</summary>
    private const int LargestMessage = 64 << 20;

    public static int Serve(TimeSpan idleTime, TextReader input, TextWriter output)
    {
        // Any local user can reach a loopback port and read a command line, but not this pipe.
        string token = input.ReadLine()?.Trim() is { Length: >= ShortestToken } line
            ? line
            : throw new UsageException(
                $"serve needs a token of at least {ShortestToken} characters; send it as the first line of input.");

        using var session = new Session(idleTime);
        var listeners = new Dictionary<HttpProtocols, ListenOptions>();
        using WebApplication server = Build(session, token, listeners);
        server.Start();
        (EndPoint grpc, EndPoint json) =
            (listeners[HttpProtocols.Http2].EndPoint, listeners[HttpProtocols.Http1].EndPoint);
        output.WriteLine($$"""{"grpc": "{{grpc}}", "json": "{{json}}", "version": "{{Descriptions.Version}}"}""");
        output.Flush();

        // The pipe closes when the parent ends, however it ends.
        IHostApplicationLifetime lifetime = server.Lifetime;
        var watcher = new Thread(() =>
        {
            input.ReadToEnd();
            lifetime.StopApplication();
        });
        watcher.IsBackground = true;
        watcher.Start();
        server.WaitForShutdown();
        return CommandLine.ExitStatus.Done;
    }

    private static WebApplication Build(Session session, string token, Dictionary<HttpProtocols, ListenOptions> bound)
    {
        // The empty builder reads no settings from files or the environment, so nothing can add another address.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Listen(kestrel, bound));
        builder.Services.AddRoutingCore();
        builder.Services.AddGrpc(options => options.MaxReceiveMessageSize = LargestMessage).AddJsonTranscoding();
        builder.Services.AddSingleton(services =>
            new BridgeService(session, services.GetRequiredService<IHostApplicationLifetime>()));
        builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(3));

        WebApplication server = builder.Build();
        byte[] expected = Encoding.UTF8.GetBytes($"Bearer {token}");
        server.Use((context, next) => HasToken(context, expected) ? next(context) : Refuse(context));
        server.MapGrpcService<BridgeService>();
        return server;
    }

    /// <summary>Without TLS a port cannot negotiate its protocol, so gRPC and JSON each get their own.</summary>
    private static void Listen(KestrelServerOptions kestrel, Dictionary<HttpProtocols, ListenOptions> bound)
    {
        kestrel.Limits.MaxRequestBodySize = LargestMessage;
        foreach (HttpProtocols protocol in (HttpProtocols[])[HttpProtocols.Http2, HttpProtocols.Http1])
        {
            kestrel.Listen(IPAddress.Loopback, 0, listener =>
            {
                listener.Protocols = protocol;
                bound[protocol] = listener;
            });
        }
    }

    private static bool HasToken(HttpContext context, byte[] expected) =>
        CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(context.Request.Headers.Authorization.ToString()), expected);

    /// <summary>gRPC clients report this status as UNAUTHENTICATED.</summary>
    private static Task Refuse(HttpContext context)
    {
        context.Response.StatusCode = StatusCodes.Status401Unauthorized;
        return Task.CompletedTask;
    }
}
