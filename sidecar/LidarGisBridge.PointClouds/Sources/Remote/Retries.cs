using System.Collections.Concurrent;
using System.Net;
using Polly;
using Polly.Retry;

namespace LidarGisBridge.PointClouds.Sources.Remote;

/// <summary>A server has answered that it cannot serve a request at the moment.</summary>
internal sealed class ServerBusyException(string answer, TimeSpan? retryAfter = null) : HttpRequestException(answer)
{
    public TimeSpan? RetryAfter => retryAfter;

    public static bool IsMeantBy(HttpStatusCode status) => status
        is >= HttpStatusCode.InternalServerError or HttpStatusCode.TooManyRequests or HttpStatusCode.RequestTimeout;
}

/// <summary>
/// Repeats requests that fail. An outage of a server that has answered before is waited out for two minutes. One that
/// never has is given up soon, since its address is more likely wrong.
/// </summary>
internal static class Retries
{
    private const int RetriesOfUnknownServer = 3;

    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromMinutes(5);
    private static readonly ConcurrentDictionary<string, bool> KnownServers = [];

    private static readonly ResiliencePipeline Pipeline = new ResiliencePipelineBuilder()
        .AddRetry(new RetryStrategyOptions
        {
            MaxRetryAttempts = 10,
            Delay = TimeSpan.FromMilliseconds(250),
            MaxDelay = TimeSpan.FromSeconds(30),
            BackoffType = DelayBackoffType.Exponential,
            DelayGenerator = attempt => ValueTask.FromResult(DelayAskedBy(attempt.Outcome.Exception)),
            ShouldHandle = attempt => ValueTask.FromResult(
                MayPass(attempt.Outcome.Exception)
                && (attempt.AttemptNumber < RetriesOfUnknownServer
                    || KnownServers.ContainsKey(attempt.Context.OperationKey!))),
        })
        .Build();

    public static void NoteAnswerFrom(string server) => KnownServers[server] = true;

    /// <param name="name">What messages call the file.</param>
    public static T Run<T>(string name, string server, Func<Transfer, Task<T>> attempt, CancellationToken cancellation)
    {
        ResilienceContext context = ResilienceContextPool.Shared.Get(server, cancellation);
        int count = 0;
        try
        {
            return Pipeline.Execute(
                _ =>
                {
                    count++;
                    using var transfer = new Transfer(cancellation);
                    return attempt(transfer).GetAwaiter().GetResult();
                },
                context);
        }
        catch (Exception error) when (MayPass(error))
        {
            cancellation.ThrowIfCancellationRequested();
            string cause = error is OperationCanceledException ? "no answer" : error.Message.TrimEnd('.');
            throw new PointCloudException(
                $"{name} cannot be fetched ({cause}, {count} attempts); check the address and the network.", error);
        }
        finally
        {
            ResilienceContextPool.Shared.Return(context);
        }
    }

    private static bool MayPass(Exception? error) =>
        error is HttpRequestException or IOException or OperationCanceledException;

    private static TimeSpan? DelayAskedBy(Exception? error) => error is ServerBusyException { RetryAfter: { } delay }
        ? TimeSpan.FromTicks(Math.Clamp(delay.Ticks, 0, LongestRetryAfter.Ticks))
        : null;
}
