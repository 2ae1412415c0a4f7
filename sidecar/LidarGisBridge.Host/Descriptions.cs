using System.Text.Json;
using Google.Protobuf;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Host.Previews;

namespace LidarGisBridge.Host;

/// <summary>Restates declarations in the terms of the contract.</summary>
internal static class Descriptions
{
    public static string Version => typeof(Descriptions).Assembly.GetName().Version!.ToString(3);

    public static Contract.Description Of(IEnumerable<Algorithm> algorithms) => new()
    {
        Version = Version,
        Algorithms = { algorithms.Select(algorithm => Describe(algorithm.Declaration)) },
    };

    public static string ToJson(IMessage message) =>
        new JsonFormatter(JsonFormatter.Settings.Default.WithPreserveProtoFieldNames(true).WithIndentation())
            .Format(message);

    private static string SnakeCase(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    private static Contract.Algorithm Describe(Declaration declaration) => new()
    {
        Id = declaration.Id,
        Title = declaration.Title,
        Group = declaration.Group,
        Help = declaration.FlowedHelp,
        Example = declaration.Example,
        Tags = { declaration.Tags },
        Parameters = { declaration.AllParameters.Select(Describe) },
        Results = { declaration.Results.Select(Describe) },
        HasPreview = PreviewSteps.Suits(declaration),
    };

    public static Contract.Parameter Describe(Parameter parameter)
    {
        var output = parameter as OutputParameter;
        var described = new Contract.Parameter
        {
            Name = parameter.Name,
            Label = parameter.Label,
            Help = parameter.Help,
            Kind = SnakeCase(parameter.Kind.ToString()),
            Required = parameter.IsRequired,
            Advanced = parameter.IsAdvanced,
            Unit = parameter.Unit == Unit.None ? "" : SnakeCase(parameter.Unit.ToString()),
            Choices = { (parameter as ChoiceParameter)?.Choices ?? [] },
            Methods = { parameter.Methods },
            Suggestions =
            {
                parameter.Suggestions.Select(item =>
                    new Contract.Suggestion { Value = item.Value, Label = item.Label }),
            },
            Layer = (parameter as TextParameter)?.Layer?.Name ?? "",
            Extension = output?.Extension ?? "",
            Style = output?.Style ?? "",
            FileName = output?.FileName ?? "",
        };
        if (parameter.DefaultText is { } text)
        {
            described.Default = text;
        }

        if (parameter is NumberParameter number)
        {
            AddRange(described, number);
        }

        return described;
    }

    private static void AddRange(Contract.Parameter described, NumberParameter number)
    {
        described.ExcludesMinimum = number.Range.ExcludesMinimum;
        if (number.DefaultMetres is { } metres)
        {
            described.DefaultMetres = metres;
        }

        if (double.IsFinite(number.Range.Minimum))
        {
            described.Minimum = number.Range.Minimum;
        }

        if (double.IsFinite(number.Range.Maximum))
        {
            described.Maximum = number.Range.Maximum;
        }
    }
}
