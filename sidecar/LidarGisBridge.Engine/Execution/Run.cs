using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Memory;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal;
using LidarGisBridge.PointClouds;

namespace LidarGisBridge.Engine.Execution;

/// <summary>One call of an algorithm, from its arguments to its outputs under their final names.</summary>
internal sealed class Run(
    Algorithm algorithm,
    Executor executor,
    RunContext context,
    MemoryLease memory,
    SurveyCatalog catalog,
    BlockStore blocks)
{
    private readonly Arguments arguments = context.Arguments;

    public RunResult Execute()
    {
        try
        {
            CheckExecutor();
            OutputSet.LoadGdalEarly(context);
            OpenInputs();
            RunResult result = AttemptUntilPlanHolds();
            context.Work.Keep = executor.IsOnCluster || result.FailureCount > 0;
            if (!context.Work.Keep)
            {
                context.Work.Clear(context.Workers);
            }

            return result;
        }
        catch (Exception error)
        {
            // A refusal will be the same next time, whereas a damaged file or a full disk can be put right.
            context.Work.Keep = executor.IsOnCluster || error is not JobException || context.Inputs.HasChanged;
            if (error is not OperationCanceledException)
            {
                context.Inputs.RequireUnchanged();
            }

            if (Explain(error) is { } explained)
            {
                throw explained;
            }

            throw;
        }
    }

    private static JobException? Explain(Exception error) => error switch
    {
        PointCloudException or GdalException or PublishException => new JobException(error.Message, error),
        IOException or UnauthorizedAccessException =>
            new JobException($"An output cannot be written {Disk.Explain(error)}", error),
        OutOfMemoryException =>
            new JobException("The machine ran out of memory; set a lower memory budget or fewer threads.", error),
        _ => null,
    };

    private void CheckExecutor()
    {
        if (executor.IsOnCluster)
        {
            return;
        }

        if (arguments.Get(Common.Slurm))
        {
            throw new UsageException("slurm needs the lidarbridge program on the nodes; call that, or leave it out.");
        }

        if (arguments.Get(Common.Detach) || arguments.Has(Common.SlurmOptions) || arguments.Has(Common.SlurmTasks))
        {
            throw new UsageException("detach, slurm_options and slurm_tasks need slurm; set it, or leave them out.");
        }
    }

    private void OpenInputs()
    {
        context.Progress.Begin("Reading headers");
        if (context.Declaration.Input is not { } input)
        {
            catalog.Use(algorithm.Generate(arguments));
        }
        else if (arguments.Has(input) && Step.OtherInputIn(context.Declaration, arguments) is null)
        {
            var first = new PointInput(arguments.Get(input), JoinsFirst: true);
            catalog.Open([first, .. algorithm.FurtherInputs(arguments)]);
            executor.LoadCorrections(context, catalog);
            catalog.MeasureDoubtful();
        }
    }

    private RunResult AttemptUntilPlanHolds()
    {
        // Each restart settles a fact for good, unless files change while they are read.
        for (int attemptsLeft = 20 + 10 * context.Inputs.All.Count; attemptsLeft > 0; attemptsLeft--)
        {
            try
            {
                return Attempt();
            }
            catch (RestartException restart)
            {
                restart.Correct();
            }
        }

        throw new JobException("The input keeps changing while it is read; run again once it is complete.");
    }

    private RunResult Attempt()
    {
        executor.BeginAttempt(context, catalog);
        var jobs = new List<JobOutputs>();
        foreach (Survey? survey in catalog.MainSurveys().DefaultIfEmpty())
        {
            jobs.Add(Build(survey, jobs.LastOrDefault()?.Job));
        }

        if (catalog.Widen(jobs.Max(each => each.Job.Margin)))
        {
            throw new RestartException(OpenInputs);
        }

        var outputs = new OutputSet(context, jobs);
        JobRunner[] runners = [.. jobs.Select(each => new JobRunner(each.Job, executor))];
        context.Progress.Plan(runners.Sum(runner => runner.Weight) + outputs.Weight);
        int merged = runners.Aggregate(JobRunner.AllPasses, (mostMerged, runner) => runner.Run(mostMerged));
        if (merged == JobRunner.AllPasses)
        {
            outputs.Prepare();
            if (!executor.IsOnCluster || executor.Complete(context, outputs.Tiles()))
            {
                return outputs.Write(catalog.Failures);
            }
        }

        executor.StopUnfinished(context, catalog);
        return RunResult.Unfinished(context.Progress.PointsDecoded);
    }

    /// <summary>Each build that gives no job has settled one guess for good, so the loop ends.</summary>
    private JobOutputs Build(Survey? survey, Job? previous)
    {
        while (true)
        {
            if (new JobBuilder(context, memory, blocks, catalog, survey).Build(algorithm, previous) is { } job)
            {
                return job;
            }
        }
    }
}
