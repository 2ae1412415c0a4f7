using System.Text.Json.Nodes;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Geometry.Planar;
using Texts = System.Collections.Generic.Dictionary<string, System.Collections.Generic.IReadOnlyList<string>>;

namespace LidarGisBridge.Host.Previews;

/// <param name="Outputs">What to show, from the bottom up; nothing if the view was refused.</param>
internal sealed record PreviewResult(RunResult Run, View View, OutputParameter[] Outputs, Point2[] Section);

/// <summary>Runs algorithms on what a map shows. It keeps the last view, so another try there is quick.</summary>
internal sealed class Previewer(Session session)
{
    private static readonly OutputParameter NoOutput = new("nothing", "", ParameterKind.FileOutput) { Help = "" };

    private readonly Lock gate = new();
    private (string Key, ViewFiles Files)? last;

    public PreviewResult Run(
        Algorithm algorithm, Texts arguments, string folder, IRunListener listener, CancellationToken cancellation)
    {
        if (!PreviewSteps.Suits(algorithm.Declaration))
        {
            throw new UsageException($"{algorithm.Declaration.Id} has no preview; run it on an extent instead.");
        }

        string[] commonNames = ["input", .. Common.For(Reads.Points).Select(parameter => parameter.Name)];
        var common = arguments.Where(argument => commonNames.Contains(argument.Key)).ToDictionary();
        var own = arguments.Except(common).ToDictionary();

        // A try that was cancelled may still be reading the view that this one replaces.
        lock (gate)
        {
            ViewFiles files = FilesOf(common, PreviewSteps.NeedsHeights(algorithm.Declaration), folder, cancellation);
            if (files.View.Refusal is { } refusal)
            {
                return new PreviewResult(RunResult.Unfinished(0) with { Text = refusal }, files.View, [], []);
            }

            if (files.Remark is { } remark)
            {
                listener.Note(remark);
            }

            string tried = Directory.CreateDirectory(NewFolderIn(folder)).FullName;
            var steps = new PreviewSteps(algorithm, own, files, tried);
            Texts call = CallOn(files, common);
            RunResult run = Write(steps.Build, call, files.View.Box, tried, listener, cancellation);
            var shown = steps.Shown.FindAll(each => File.Exists(each.Path));
            run = run with { Outputs = shown.ToDictionary(each => each.Output.Name, each => each.Path) };
            return new PreviewResult(run, files.View, [.. shown.Select(each => each.Output)], steps.Section);
        }
    }

    private static string NewFolderIn(string folder) => Path.Join(folder, Guid.NewGuid().ToString("N"));

    /// <summary>The filter and the other parameters of reading have been applied to the view's points.</summary>
    private static Texts CallOn(ViewFiles files, Texts common) => common
        .Where(argument => argument.Key == Common.InputCrs.Name
            || Common.WithoutEffect.Any(parameter => parameter.Name == argument.Key))
        .Append(new("input", [files.Points]))
        .ToDictionary();

    private static void Remove(string? folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private ViewFiles FilesOf(Texts common, bool needsHeights, string folder, CancellationToken cancellation)
    {
        string key = $"{needsHeights} {folder} {new Arguments(StepChain.Declaration, common).Significant}";
        if (last is { } kept && kept.Key == key && File.Exists(kept.Files.Points))
        {
            return kept.Files;
        }

        Remove(last?.Files.Folder);
        last = null;
        var files = new ViewFiles(Measure(common, folder, cancellation), NewFolderIn(folder), needsHeights);
        if (files.View.Refusal is null)
        {
            Write(files.Build, common, files.View.Buffered, files.Folder, new Silence(), cancellation);
            last = (key, files);
        }

        return files;
    }

    private View Measure(Texts common, string folder, CancellationToken cancellation)
    {
        View? view = null;
        Algorithm measuring = StepChain.AlgorithmOf(step =>
        {
            view = new View(step, new Arguments(StepChain.Declaration, common));
            step.Outputs.Write(NoOutput, () => new JsonObject());
        });
        var wholeSurvey = common.Where(argument => argument.Key != Common.Extent.Name).ToDictionary();
        wholeSurvey["output"] = [NewFolderIn(folder)];
        session.Run(measuring, wholeSurvey, new Silence(), cancellation);
        return view!;
    }

    /// <summary>Runs some steps on a box. If they fail or are cancelled, their folder goes.</summary>
    private RunResult Write(
        Action<Step> build, Texts call, Box box, string folder, IRunListener listener, CancellationToken cancellation)
    {
        var arguments = new Texts(call)
        {
            [Common.Extent.Name] = [FormattableString.Invariant($"{box.MinX},{box.MinY},{box.MaxX},{box.MaxY}")],
            ["output"] = [folder],
        };
        try
        {
            var executor = new Executor { NotesPasses = false };
            return session.Run(StepChain.AlgorithmOf(build), arguments, listener, cancellation, executor);
        }
        catch
        {
            Remove(folder);
            throw;
        }
    }

    /// <summary>What is said of the steps that prepare a view would be taken for the algorithm's own words.</summary>
    private sealed class Silence : IRunListener
    {
        public void Progress(double fraction, string activity, long pointsDecoded)
        {
        }

        public void Warn(string message)
        {
        }

        public void Note(string message)
        {
        }
    }
}
