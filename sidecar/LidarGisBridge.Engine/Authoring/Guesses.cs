using LidarGisBridge.Engine.Runtime;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>
/// The guesses of one job. They are told apart by the order in which they are made, and the run remembers their
/// corrections from one attempt to the next.
/// </summary>
/// <param name="job">Tells the jobs of independent files apart.</param>
internal sealed class Guesses(IRuntime run, string? job)
{
    private readonly Dictionary<(string? Job, int Number), object> learnt =
        run.GetOrAdd(typeof(Guesses), () => new Dictionary<(string?, int), object>());

    private readonly List<string> values = [];
    private readonly List<Func<bool>> samples = [];

    /// <summary>The value of each guess as text.</summary>
    public IReadOnlyList<string> Values => values;

    public Guess<T> Make<T>(T initial)
        where T : notnull
    {
        (string?, int) key = (job, values.Count);
        var guess = new Guess<T>(
            (T)learnt.GetValueOrDefault(key, initial), learnt.ContainsKey(key), actual => learnt[key] = actual);
        values.Add($"{guess.Value}");
        return guess;
    }

    /// <summary>
    /// Makes a guess that <see cref="PassSamples"/> checks, unless an earlier build has corrected it.
    /// </summary>
    public T MakeSampled<T>(T initial, Func<T> sample)
        where T : IEquatable<T>
    {
        Guess<T> guess = Make(initial);
        samples.Add(() =>
        {
            T actual = guess.IsCorrected ? guess.Value : sample();
            bool isRight = actual.Equals(guess.Value);
            if (!isRight)
            {
                guess.Correct(actual).Correct();
            }

            return isRight;
        });
        return guess.Value;
    }

    /// <summary>It stops at the first wrong guess, since the guesses after it may change with its value.</summary>
    public bool PassSamples() => samples.TrueForAll(isRight => isRight());
}
