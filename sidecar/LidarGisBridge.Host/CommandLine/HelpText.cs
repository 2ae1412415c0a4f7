using System.Text;
using LidarGisBridge.Algorithms;
using LidarGisBridge.Engine.Parameters;

namespace LidarGisBridge.Host.CommandLine;

internal static class HelpText
{
    private const int Width = 100;

    public static string Overview() => $"""
        lidarbridge {Descriptions.Version}: terrain, canopy and trees from airborne lidar, for surveys of any size.

        Usage:
          lidarbridge ALGORITHM --input ... --output ... [--parameter value ...] [--quiet]
          lidarbridge ALGORITHM --help      its parameters, defaults and an example
          lidarbridge list                  the algorithms
          lidarbridge describe [ALGORITHM]  their declarations as JSON
          lidarbridge reference             their manual as Markdown
          lidarbridge serve                 the gRPC service that the QGIS plugin starts
          lidarbridge --version

        Try it:
          lidarbridge simulate-forest --output tiles
          lidarbridge forest-inventory --input tiles --output inventory

        Exit status: 0 done, 1 failed, 2 wrong call, 3 done without some files or chunks, 130 cancelled.

        """;

    public static string List() => string.Join('\n', Toolbox.All.Select(algorithm => algorithm.Declaration)
        .GroupBy(declaration => declaration.Group)
        .Select(group =>
            $"{group.Key}\n" + string.Concat(group.Select(each => $"  {CommandOf(each),-28}{each.Title}\n"))));

    public static string For(Declaration declaration)
    {
        var text = new StringBuilder($"{CommandOf(declaration)}: {declaration.Title}\n\n");
        foreach (string paragraph in declaration.FlowedHelp.Split("\n\n"))
        {
            text.Append(Wrap(paragraph, "")).Append('\n');
        }

        text.Append("Example:\n  lidarbridge ")
            .Append(CommandOf(declaration))
            .Append(' ')
            .Append(declaration.Example)
            .Append('\n');
        IReadOnlyList<Parameter> common = Common.For(declaration.Reads);
        AppendSection(text, "Parameters", declaration.AllParameters.Except(common), CallParser.FlagOf);
        AppendSection(text, "Results in the output folder", declaration.Results, result =>
            ((OutputParameter)result).FileName!);
        AppendSection(text, "Common parameters", common, CallParser.FlagOf);
        return text.ToString();
    }

    public static string CommandOf(Declaration declaration) => declaration.Id.Replace('_', '-');

    public static string? DefaultOf(Parameter parameter) => parameter switch
    {
        { IsRequired: true } => "required",
        NumberParameter { DefaultMetres: { } metres } => $"{metres} m",
        _ => parameter.DefaultText,
    };

    /// <summary>Returns a parameter's label, the help that goes on from that, and what it accepts.</summary>
    /// <param name="others">The parameters that it is listed with.</param>
    public static string Explain(Parameter parameter, IEnumerable<Parameter> others)
    {
        ChoiceParameter? method =
            others.OfType<ChoiceParameter>().FirstOrDefault(other => other.Choices.Intersect(parameter.Methods).Any());
        string?[] sentences =
        [
            parameter is OutputParameter { FileName: not null } ? null : $"{parameter.Label}.",
            parameter.Help,
            parameter is ChoiceParameter { Choices.Count: > 1 } choice
                ? $"One of {string.Join(", ", choice.Choices)}."
                : null,
            method is null ? null : $"For {method.Name} {string.Join(", ", parameter.Methods)}.",
            parameter.Unit switch
            {
                Unit.Length or Unit.Height => "In the units of the data.",
                Unit.Cells => "In cells.",
                Unit.Metres => "In metres.",
                Unit.PerSquareMetre => "Per square metre.",
                _ => null,
            },
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    public static string Wrap(string paragraph, string indent, int width = Width)
    {
        var text = new StringBuilder();
        string line = "";
        foreach (string word in paragraph.Split(' '))
        {
            if (line.Length > 0 && indent.Length + line.Length + word.Length >= width)
            {
                text.Append(indent).Append(line).Append('\n');
                line = "";
            }

            line += line.Length > 0 ? $" {word}" : word;
        }

        return text.Append(indent).Append(line).Append('\n').ToString();
    }

    private static void AppendSection(
        StringBuilder text, string title, IEnumerable<Parameter> parameters, Func<Parameter, string> nameOf)
    {
        text.Append(parameters.Any() ? $"\n{title}:\n" : "");
        foreach (Parameter parameter in parameters)
        {
            string suffix = DefaultOf(parameter) is { } value
                ? $"  ({(parameter.IsRequired ? "" : "default: ")}{value})"
                : "";
            text.Append("  ")
                .Append(nameOf(parameter))
                .Append(suffix)
                .Append('\n')
                .Append(Wrap(Explain(parameter, parameters), "      "));
        }
    }
}
