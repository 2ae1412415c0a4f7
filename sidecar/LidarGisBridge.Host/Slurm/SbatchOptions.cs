using System.Text.RegularExpressions;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Parameters;

namespace LidarGisBridge.Host.Slurm;

/// <summary>The user's options for sbatch. Quotes keep a word together; no other character means anything.</summary>
internal static partial class SbatchOptions
{
    /// <summary>With any of these, the jobs could not be chained, followed or cancelled.</summary>
    private static readonly string[] Reserved =
    [
        "--array", "-a", "--chdir", "-D", "--clusters", "--cluster", "-M", "--dependency", "-d", "--error", "-e",
        "--job-name", "-J", "--output", "-o", "--quiet", "-Q", "--test-only", "--wait", "-W", "--wrap",
    ];

    public static string[] Split(string text)
    {
        if (Word().Replace(text, "").Trim().Length > 0)
        {
            throw new UsageException($"{Common.SlurmOptions.Name} has a quote that is not closed; close it.");
        }

        string[] words = [.. Word().Matches(text).Select(word => Quoted().Replace(word.Value, "$1$2"))];
        if (words is [not ['-', ..], ..])
        {
            throw Common.SlurmOptions.Refuse(text, "options such as --partition=short");
        }

        return words.Select(FlagOf).FirstOrDefault(Reserved.Contains) is { } reserved
            ? throw new UsageException(
                $"{Common.SlurmOptions.Name} cannot hold {reserved}, since the run manages its own jobs; remove it.")
            : words;
    }

    private static string FlagOf(string word) => word is ['-', not '-', ..] ? word[..2] : word.Split('=')[0];

    [GeneratedRegex("""(?:[^\s"']|"[^"]*"|'[^']*')+""")]
    private static partial Regex Word();

    [GeneratedRegex("""(?:"([^"]*)"|'([^']*)')""")]
    private static partial Regex Quoted();
}
