using System.CommandLine;
using System.CommandLine.Parsing;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Parameters;

namespace LidarGisBridge.Host.CommandLine;

internal sealed record Call(
    IReadOnlyDictionary<string, IReadOnlyList<string>> Arguments, bool IsQuiet, bool AsksForHelp);

/// <summary>
/// Splits a command line into texts by parameter. The engine checks them, as it does for every other caller.
/// </summary>
internal static class CallParser
{
    /// <summary>Values such as -keep_first and @heights are meant as they stand.</summary>
    private static readonly ParserConfiguration Literal =
        new() { EnablePosixBundling = false, ResponseFileTokenReplacer = null };

    public static string FlagOf(Parameter parameter) => "--" + parameter.Name.Replace('_', '-');

    public static Call Parse(Declaration declaration, string[] words)
    {
        var quiet = new Option<bool>("--quiet");
        var help = new Option<bool>("--help", "-h");
        Dictionary<Parameter, Option<string[]>> options =
            declaration.AllParameters.ToDictionary(parameter => parameter, OptionFor);
        Command command = new(declaration.Id.Replace('_', '-')) { quiet, help };
        options.Values.ToList().ForEach(command.Add);

        ParseResult parsed = Parse(command, AttachSlurmOptions(words, options[Common.SlurmOptions]));
        var arguments = new Dictionary<string, IReadOnlyList<string>>();
        foreach ((Parameter parameter, Option<string[]> option) in options)
        {
            if (parsed.GetResult(option) is { Implicit: false } given)
            {
                arguments[parameter.Name] = ValuesOf(parameter, given);
            }
        }

        return new Call(arguments, parsed.GetValue(quiet), parsed.GetValue(help));
    }

    /// <summary>Reads the one option of <c>serve</c>.</summary>
    public static TimeSpan ParseIdleTime(string[] words)
    {
        var seconds = new NumberParameter("idle_seconds", "", new NumberRange(0.1, 1e6)) { Help = "", Default = 300 };
        Option<string[]> option = OptionFor(seconds);
        return TimeSpan.FromSeconds(
            Parse(new Command("serve") { option }, words).GetResult(option) is { Implicit: false } given
                ? (double)seconds.ParseAll(ValuesOf(seconds, given))
                : seconds.Default.Value);
    }

    private static Option<string[]> OptionFor(Parameter parameter)
    {
        string[] asInPipelines = parameter.Name.Contains('_', StringComparison.Ordinal) ? [$"--{parameter.Name}"] : [];
        return new Option<string[]>(FlagOf(parameter), asInPipelines)
        {
            Arity = ArgumentArity.ZeroOrMore,
            AllowMultipleArgumentsPerToken = true,
        };
    }

    /// <summary>Joins Slurm's options to their flag, because they would otherwise look like options of ours.</summary>
    private static string[] AttachSlurmOptions(string[] words, Option option)
    {
        int place = Array.FindIndex(words, word => word == option.Name || option.Aliases.Contains(word));
        return place >= 0 && words[(place + 1)..] is [['-', ..] value, .. var rest]
            ? [.. words[..place], $"{option.Name}={value}", .. AttachSlurmOptions(rest, option)]
            : words;
    }

    private static ParseResult Parse(Command command, string[] words)
    {
        // A mistyped option would otherwise pass for one more value of the option before it.
        string[] known = [.. command.Options.SelectMany(option => option.Aliases.Append(option.Name))];
        IEnumerable<string> flags =
            words.Where(word => word is ['-', '-', var first, ..] && char.IsLetter(first) && !Path.Exists(word));
        if (flags.Select(flag => flag.Split('=')[0]).Except(known).FirstOrDefault() is { } unknown)
        {
            throw new UsageException($"{command.Name} has no option {unknown}; " + Spelling.Suggest(
                unknown[2..],
                command.Options.Select(option => option.Name[2..]),
                $"see lidarbridge {command.Name} --help")
                .Replace("mean ", "mean --", StringComparison.Ordinal));
        }

        ParseResult parsed = command.Parse(words, Literal);
        if (parsed.UnmatchedTokens is [var stray, ..])
        {
            throw new UsageException($"'{stray}' follows no option; see lidarbridge {command.Name} --help.");
        }

        return parsed.Errors is [var error, ..] ? throw new UsageException(error.Message) : parsed;
    }

    private static string[] ValuesOf(Parameter parameter, OptionResult given)
    {
        string[] values = [.. given.Tokens.Select(token => token.Value)];
        return values.Length > 0 ? values
            : parameter is FlagParameter ? ["true"]
            : throw new UsageException($"{FlagOf(parameter)} has no value; give it one.");
    }
}
