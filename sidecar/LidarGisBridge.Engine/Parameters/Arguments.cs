namespace LidarGisBridge.Engine.Parameters;

/// <summary>The values of one call, all checked against the declaration.</summary>
internal sealed class Arguments
{
    private readonly Dictionary<Parameter, object> values = [];
    private readonly Dictionary<Parameter, IReadOnlyList<string>> given = [];

    /// <param name="texts">By parameter name. An empty text counts as not given.</param>
    /// <param name="isOptional">Picks required parameters that something else supplies, as in a pipeline.</param>
    public Arguments(
        Declaration declaration,
        IReadOnlyDictionary<string, IReadOnlyList<string>> texts,
        Func<Parameter, bool>? isOptional = null)
    {
        IReadOnlyList<Parameter> parameters = declaration.AllParameters;
        foreach ((string name, IReadOnlyList<string> list) in texts)
        {
            Parameter parameter = parameters.FirstOrDefault(known => known.Name == name) ?? throw new UsageException(
                $"{declaration.Id} has no parameter {name}; "
                + Spelling.Suggest(name, parameters.Select(known => known.Name), "see its help for those it has"))
            {
                Parameter = name,
            };
            Add(parameter, [.. list.Where(text => !string.IsNullOrWhiteSpace(text))]);
        }

        Parameter? missing = parameters.FirstOrDefault(
            parameter => parameter.IsRequired && !Has(parameter) && isOptional?.Invoke(parameter) != true);
        if (missing is not null)
        {
            throw missing.Error($"{declaration.Id} needs {missing.Name} ({missing.Label}); add it to the call.");
        }
    }

    /// <summary>The arguments that affect the results, as a text that is equal for equal calls.</summary>
    public string Significant => string.Join('\n', given
        .Where(pair => !Common.WithoutEffect.Contains(pair.Key))
        .OrderBy(pair => pair.Key.Name, StringComparer.Ordinal)
        .Select(pair => $"{pair.Key.Name}={string.Join('\t', pair.Value)}"));

    /// <summary>Whether the user gave a value.</summary>
    public bool Has(Parameter parameter) => given.ContainsKey(parameter);

    /// <summary>Returns the value given, or else the default.</summary>
    public T Get<T>(Parameter<T> parameter)
        where T : notnull => (T)(values.GetValueOrDefault(parameter) ?? parameter.ParseAll(
            [parameter.DefaultText ?? throw new InvalidOperationException($"{parameter.Name} has no value.")]));

    /// <summary>The number given, or else its default, if it has one.</summary>
    public double? Find(NumberParameter parameter) => Has(parameter) ? Get(parameter) : parameter.Default;

    /// <summary>Returns the text given, if any.</summary>
    public string? Find(Parameter<string> parameter) => Has(parameter) ? Get(parameter) : null;

    private void Add(Parameter parameter, string[] texts)
    {
        if (texts.Any(text => text.Contains('\0', StringComparison.Ordinal)))
        {
            throw parameter.Error($"{parameter.Name} holds a NUL character; remove it.");
        }

        if (texts.Length > 0)
        {
            values[parameter] = parameter.ParseAll(texts);
            given[parameter] = texts;
        }
    }
}
