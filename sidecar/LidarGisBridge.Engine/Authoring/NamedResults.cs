using LidarGisBridge.Engine.Stages;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>
/// The results of the earlier steps of a pipeline. <c>@id.canopy</c> is the result of that name, and <c>@id</c> alone
/// is the step's first result of the kind that is wanted.
/// </summary>
internal sealed class NamedResults
{
    private const char Mark = '@';

    /// <summary>The output <c>output_crowns</c> is also called <c>crowns</c>.</summary>
    private const string OutputPrefix = "output_";

    private readonly Dictionary<string, IReadOnlyList<(string Name, Stage Stage)>> resultsById = [];

    public static bool IsReference(string source) => source.StartsWith(Mark);

    /// <summary>Returns false if an earlier step has that id.</summary>
    public bool TryAdd(string id, StepOutputs outputs) => resultsById.TryAdd(id, outputs.Results);

    /// <summary>Returns the result that a reference names; null if there is none of that kind.</summary>
    public T? Find<T>(string reference)
        where T : Stage => Candidates(reference).OfType<T>().FirstOrDefault();

    /// <param name="kind">How the message calls a <typeparamref name="T"/>.</param>
    public T Get<T>(string reference, string kind)
        where T : Stage =>
        Find<T>(reference) ?? throw new UsageException($"{reference} does not give {kind}; refer to a step that does.");

    private static string ShortName(string name) =>
        name.StartsWith(OutputPrefix, StringComparison.Ordinal) ? name[OutputPrefix.Length..] : name;

    /// <summary>An id may itself have a dot, so the whole reference is tried as an id first.</summary>
    private IEnumerable<Stage> Candidates(string reference)
    {
        string text = reference[1..];
        if (resultsById.TryGetValue(text, out var results))
        {
            return results.Select(result => result.Stage);
        }

        int dot = text.LastIndexOf('.');
        (string id, string name) = dot < 0 ? (text, "") : (text[..dot], text[(dot + 1)..].Replace('-', '_'));
        if (!resultsById.TryGetValue(id, out results))
        {
            throw new UsageException(
                $"{reference} names no earlier step; {Spelling.Suggest(id, resultsById.Keys, "give that step an id")}");
        }

        string[] names = [.. results.Select(result => ShortName(result.Name))];
        return Array.IndexOf(names, ShortName(name)) is >= 0 and var place
            ? [results[place].Stage]
            : throw new UsageException($"{reference} names no result of that step; " + Spelling.Suggest(
                name, names, names.Length > 0 ? $"it has {string.Join(", ", names)}" : "it gives none to later steps"));
    }
}
