using System.Text;
using System.Text.Json;

namespace LidarGisBridge.Engine.Pipelines;

/// <summary>One key of a step, with its values as a command line would give them.</summary>
internal sealed record Setting(string Key, int Line, IReadOnlyList<string> Values);

/// <param name="Number">From 1.</param>
internal sealed record StepText(int Number, int Line, IReadOnlyList<Setting> Settings)
{
    public string? Find(string key) =>
        Settings.FirstOrDefault(setting => setting.Key == key)?.Values is [var value] ? value : null;
}

/// <summary>Reads the JSON of a pipeline, and keeps the line of every key for messages.</summary>
internal ref struct PipelineFile
{
    /// <summary>Files without a version are version 1. Every later release reads all earlier versions.</summary>
    private const int LatestVersion = 1;
    private const int MostSteps = 200;

    private readonly string path;
    private readonly byte[] bytes;
    private Utf8JsonReader json;

    private PipelineFile(string path, string text)
    {
        this.path = path;
        bytes = Encoding.UTF8.GetBytes(text);
        json = new Utf8JsonReader(
            bytes, new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
    }

    private readonly int Line => 1 + bytes.AsSpan(0, (int)json.TokenStartIndex).Count((byte)'\n');

    public static List<StepText> Read(string path, string text)
    {
        try
        {
            return new PipelineFile(path, text).ReadAll();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            long line = (error as JsonException)?.LineNumber + 1 ?? 1;
            throw new UsageException(
                $"In {path}, line {line} is not valid JSON; check its quotes, commas and backslashes.");
        }
    }

    private List<StepText> ReadAll()
    {
        Expect(JsonTokenType.StartObject, "a pipeline is an object with a list of \"steps\"");
        var steps = new List<StepText>();
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            string key = json.GetString()!;
            if (key == "steps")
            {
                ReadSteps(steps);
            }
            else if (key is not ("version" or "description"))
            {
                throw Fail($"a pipeline has no key {key}; {Spelling.Suggest(key, ["steps", "version"], "remove it")}");
            }
            else if (ReadValues() is var values && key == "version" && values is not ["1"])
            {
                throw Fail($"this release reads pipelines up to version {LatestVersion}; update LidarGisBridge.");
            }
        }

        // Anything after the closing brace makes the reader throw.
        json.Read();
        return steps.Count > 0 ? steps : throw Fail("there are no steps; add some to the list \"steps\".");
    }

    private void ReadSteps(List<StepText> steps)
    {
        Expect(JsonTokenType.StartArray, "\"steps\" is a list");
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            if (json.TokenType != JsonTokenType.StartObject || steps.Count == MostSteps)
            {
                throw Fail($"\"steps\" holds at most {MostSteps} objects, one for each step; correct it.");
            }

            steps.Add(new StepText(steps.Count + 1, Line, ReadSettings()));
        }
    }

    private List<Setting> ReadSettings()
    {
        var settings = new List<Setting>();
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            string key = json.GetString()!.Replace('-', '_');
            if (settings.Exists(setting => setting.Key == key))
            {
                throw Fail($"the key {key} comes twice in one step; remove one.");
            }

            settings.Add(new Setting(key, Line, ReadValues()));
        }

        return settings;
    }

    private List<string> ReadValues()
    {
        json.Read();
        if (json.TokenType != JsonTokenType.StartArray)
        {
            return [Scalar()];
        }

        var values = new List<string>();
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            values.Add(Scalar());
        }

        return values;
    }

    private readonly string Scalar() => json.TokenType switch
    {
        JsonTokenType.String => json.GetString()!,
        JsonTokenType.Null => "",
        JsonTokenType.Number or JsonTokenType.True or JsonTokenType.False => Encoding.UTF8.GetString(json.ValueSpan),
        _ => throw Fail("a value is text, a number, true, false or a list of those; correct it."),
    };

    private void Expect(JsonTokenType type, string rule)
    {
        if (!json.Read() || json.TokenType != type)
        {
            throw Fail($"{rule}; correct it.");
        }
    }

    private readonly UsageException Fail(string problem) => new($"In {path}, line {Line}: {problem}");
}
