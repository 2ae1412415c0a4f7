using System.Globalization;
using System.Threading.Channels;
using Grpc.Core;
using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Host.Contract;
using LidarGisBridge.Host.Previews;
using Microsoft.Extensions.Hosting;

namespace LidarGisBridge.Host.Service;

internal sealed class BridgeService(Session session, IHostApplicationLifetime lifetime) : LidarBridge.LidarBridgeBase
{
    private readonly Previewer previewer = new(session);

    public override Task<Description> Describe(DescribeRequest request, ServerCallContext context) =>
        Task.FromResult(Descriptions.Of(Toolbox.All));

    public override async Task Run(
        RunRequest request, IServerStreamWriter<RunEvent> responseStream, ServerCallContext context)
    {
        using var cancellation =
            CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        var events = Channel.CreateUnbounded<RunEvent>();
        Task running = Task.Factory.StartNew(
            () =>
            {
                events.Writer.TryWrite(Execute(request, new Listener(events.Writer), cancellation.Token));
                events.Writer.Complete();
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        try
        {
            await foreach (RunEvent next in events.Reader.ReadAllAsync(context.CancellationToken))
            {
                await responseStream.WriteAsync(next, context.CancellationToken);
            }
        }
        finally
        {
            // The call ends only when the run has cleared up, so that a shutdown waits for that too.
            await cancellation.CancelAsync();
            await running;
        }
    }

    private static string[] TextsOf(Value value) => value.KindCase switch
    {
        Value.KindOneofCase.Number => [value.Number.ToString(CultureInfo.InvariantCulture)],
        Value.KindOneofCase.Flag => [value.Flag ? "true" : "false"],
        Value.KindOneofCase.Texts => [.. value.Texts.Values],
        _ => [value.Text],
    };

    private static Result ResultOf(RunResult run) => new()
    {
        Outputs = { run.Outputs.ToDictionary() },
        Files = { run.Files },
        Text = run.Text,
        FailureCount = run.FailureCount,
        PointsDecoded = run.PointsDecoded,
        Subject = run.Subject ?? "",
        HeightUnit = run.VerticalUnitLength switch { null => "", 1 => "m", _ => "ft" },
    };

    private static Result ResultOf(PreviewResult preview)
    {
        Result result = ResultOf(preview.Run);
        result.Preview = new Preview
        {
            Outputs = { preview.Outputs.Select(Descriptions.Describe) },
            BetterView = { preview.View.Better is { } box ? [box.MinX, box.MinY, box.MaxX, box.MaxY] : [] },
            Section = { preview.Section.SelectMany(end => (double[])[end.X, end.Y]) },
            Crs = preview.View.Crs,
            Hectares = preview.View.Hectares,
        };
        return result;
    }

    private RunEvent Execute(RunRequest request, Listener listener, CancellationToken cancellation)
    {
        try
        {
            Engine.Authoring.Algorithm algorithm = Toolbox.Find(request.Algorithm);
            var arguments = request.Arguments.ToDictionary(
                argument => argument.Key, IReadOnlyList<string> (argument) => TextsOf(argument.Value));
            return new RunEvent
            {
                Result = request.PreviewFolder.Length > 0
                    ? ResultOf(previewer.Run(algorithm, arguments, request.PreviewFolder, listener, cancellation))
                    : ResultOf(Runs.Execute(session, algorithm, arguments, listener, cancellation)),
            };
        }
        catch (Exception error)
        {
            string message = error is OperationCanceledException ? "The run was cancelled." : Faults.Describe(error);
            return new RunEvent { Error = new Error { Message = message, WrongCall = error is UsageException } };
        }
    }

    private sealed class Listener(ChannelWriter<RunEvent> events) : IRunListener
    {
        public void Progress(double fraction, string activity, long pointsDecoded) => events.TryWrite(new RunEvent
        {
            Progress =
                new Contract.Progress { Fraction = fraction, Activity = activity, PointsDecoded = pointsDecoded },
        });

        public void Warn(string message) => events.TryWrite(new RunEvent { Warning = message });

        public void Note(string message) => events.TryWrite(new RunEvent { Note = message });
    }
}
