using Xunit.Sdk;

namespace LidarGisBridge.Tests.Examples;

/// <summary>
/// Runs the example of every algorithm in several ways that must all give the same files. A new algorithm needs no
/// entry here.
/// </summary>
public class EveryAlgorithmTests : Workspace, IClassFixture<ExampleInputs>
{
    private const string OnePiece = "--chunk-size 100000 --chunk-alignment -5000,-5000";

    /// <summary>Three by three chunks, whose edges follow neither the tiles nor any raster's cells.</summary>
    private const string Chunks = "--chunk-size 50 --chunk-alignment 23.3,27.1";

    /// <summary>The least share of points whose class is the same, where results depend on the chunks.</summary>
    private const double LeastAgreement = 0.99;

    public EveryAlgorithmTests(ExampleInputs inputs) => inputs.CopyTo(this);

    public static TheoryData<string> Ids => [.. ExampleCall.Ids];

    [Theory]
    [MemberData(nameof(Ids))]
    public void Chunks_threads_resuming_and_pipelines_do_not_change_the_results(string id)
    {
        var example = new ExampleCall(id);

        // An example sets the chunk size only where that is the subject of the result, as in retiling.
        bool canBeCut = example.Takes("chunk_size") && !example.Sets("chunk_size");
        string chunks = canBeCut ? Chunks : "";
        Results expected = RunInto("on two threads", $"{example.Alone} {chunks} --threads 2");
        Assert.NotEmpty(expected.Files);

        string onOneThread = $"{example.Alone} {chunks} --threads 1";
        if (canBeCut)
        {
            Results onePiece = RunInto("in one piece", $"{example.Alone} {OnePiece} --threads 2");
            MustAgree(expected, onePiece, example.DependsOnChunks ? CompareRoughly : this.CompareFiles);

            int chunkCount = this.CountChunksAndStop(onOneThread);
            Assert.True(chunkCount != 1, "The example's input is too small to be cut into chunks.");
            Results resumed = RunInto("on one thread, stopped and resumed", $"{onOneThread} --resume");
            Assert.True(chunkCount == 0 || resumed.Log.Contains("Resumed", StringComparison.Ordinal), resumed.Log);
            MustAgree(expected, resumed, this.CompareFiles);
        }
        else
        {
            MustAgree(expected, RunInto("on one thread", onOneThread), this.CompareFiles);
        }

        if (example.CanBeStep)
        {
            Save(ExampleCall.PipelineFile, example.Pipeline);
            Results asStep = RunInto("as a pipeline step", $"{example.AsStep} {chunks} --threads 2");
            MustAgree(expected, asStep, this.CompareFiles);
        }
    }

    /// <summary>The test above takes a count of 0 to mean that no chunks are needed, so counting must work.</summary>
    [Theory]
    [InlineData(OnePiece, 1)]
    [InlineData(Chunks, 9)]
    public void The_survey_is_cut_as_these_tests_assume(string options, int chunkCount) => Assert.Equal(
        chunkCount,
        this.CountChunksAndStop($"{new ExampleCall("rasterize_terrain").Alone} {options}"));

    private static void MustAgree(Results expected, Results actual, Action<string, string> compare)
    {
        Assert.Equal(expected.Files, actual.Files);
        foreach (string name in expected.Files)
        {
            try
            {
                compare($"{expected.Way}/{name}", $"{actual.Way}/{name}");
            }
            catch (XunitException difference)
            {
                throw new XunitException(
                    $"{name} {actual.Way} is empty or differs from that {expected.Way}.\n{difference.Message}");
            }
        }
    }

    /// <summary>Every call writes under the same names, since some results quote them. They are then moved.</summary>
    private Results RunInto(string way, string call)
    {
        string[] before = Listing();
        Outcome outcome = Run(call);
        string[] made = [.. Listing().Except(before)];
        Array.ForEach(made, name => File.Move(PathOf(name), PathOf($"{way}/{name}")));
        return new Results(way, made, outcome.Errors);
    }

    private void CompareRoughly(string expected, string actual)
    {
        (Point[] wanted, Point[] found) = (Points(expected).All, Points(actual).All);
        Assert.Equal(wanted.Select(point => point with { Class = 0 }), found.Select(point => point with { Class = 0 }));
        Assert.InRange(wanted.Zip(found).Average(pair => pair.First == pair.Second ? 1 : 0), LeastAgreement, 1);
    }

    /// <param name="Way">How the example was run, which is also the folder that holds the files.</param>
    private sealed record Results(string Way, string[] Files, string Log);
}
