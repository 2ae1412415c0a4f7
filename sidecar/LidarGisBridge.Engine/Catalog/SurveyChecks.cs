using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>What the headers of a survey show to be wrong, before any point is read.</summary>
internal static class SurveyChecks
{
    public static void Check(Survey survey, RunContext run)
    {
        if (survey.Header.PointCount == 0 && !run.Declaration.AcceptsEmpty)
        {
            throw new JobException($"There are no points in {Names(survey.Files)}; choose another input.");
        }

        WarnOfFiles(survey, run);
        if (!run.HasIndependentFiles)
        {
            CheckSystems(survey, run);
            WarnOfMixing(survey, run);
        }
    }

    private static string Names(IEnumerable<SurveyFile> files) =>
        Spelling.List([.. files.Select(file => Locations.FileNameOf(file.Name))]);

    private static void CheckSystems(Survey survey, RunContext run)
    {
        if (survey.Crs.FindDisagreement() is { } disagreement)
        {
            run.Warn(run.Declaration.AcceptsMixedCrs ? $"{disagreement}." : throw new JobException(
                $"{disagreement}; set working_crs to use them together, or correct the wrong ones with assign_crs."));
        }

        if (survey.Crs.FindOtherDatum() is { } datums)
        {
            run.Warn($"{datums}, so heights may jump between them; a working_crs with a vertical part converts them.");
        }
    }

    private static void WarnOfFiles(Survey survey, RunContext run)
    {
        IEnumerable<Fault> faults = survey.Files.SelectMany(file => file.Content.Dataset.Warnings.Select(warning =>
            new Fault(warning.Replace(file.Name, "", StringComparison.Ordinal), warning)));
        foreach (IGrouping<string, Fault> alike in faults.GroupBy(fault => fault.Kind))
        {
            string others = alike.Count() > 1 ? $" So it is with {alike.Count() - 1:N0} more files." : "";
            run.Warn(alike.First().Warning + others);
        }

        Warn(survey, run, file => file.Content.Attributes.HasUnsoundDescriptors, names =>
            $"Some extra attributes of {names} do not fit their records, and are ignored.");
        Warn(survey, run, HasWrongBounds, names =>
            $"The header of {names} states the wrong bounds; the true ones are used, and convert writes them.");
    }

    private static void WarnOfMixing(Survey survey, RunContext run)
    {
        // The boxes of transformed files are turned, and so overlap where the files do not.
        bool isJoined = survey.Files.Any(file => file.InputNumber != survey.Files[0].InputNumber);
        bool isTurned = run.Arguments.Has(Common.WorkingCrs) || survey.Files[0].Content.Dataset is TransformedDataset;
        if (!isJoined && !isTurned && survey.FindOverlapping() is { Count: > 0 } overlapping)
        {
            run.Warn($"The boxes of {Names(overlapping)} overlap. If that is a buffer, its points count twice; "
                + "catalog_retile with a negative buffer removes it.");
        }

        Warn(survey, run, file => survey.Files.Count > 1 && LosesPrecision(survey.Lattice, file.Header), names =>
            $"No scale holds all files exactly, so the coordinates of {names} are rounded to "
            + $"{survey.Lattice.X.Scale}.");
    }

    private static bool LosesPrecision(Lattice common, LasHeader file)
    {
        static bool Loses(Axis common, Axis own) => !CommonLattice.Holds(common, own) && common.Scale > own.Scale / 50;

        return file.PointCount > 0 && (Loses(common.X, file.X) || Loses(common.Y, file.Y) || Loses(common.Z, file.Z));
    }

    private static bool HasWrongBounds(SurveyFile file) => file.Content.IsMeasured
        && !(file.Box.Contains(file.Header.Bounds.ToBox())
            && file.Header.Bounds.ToBox().Expand(CatalogFile.SlackOf(file.Header)).Contains(file.Bounds.ToBox()));

    private static void Warn(
        Survey survey, RunContext run, Func<SurveyFile, bool> applies, Func<string, string> message)
    {
        if (survey.Files.Any(applies))
        {
            run.Warn(message(Names(survey.Files.Where(applies))));
        }
    }

    /// <param name="Kind">The warning without the file's name.</param>
    private sealed record Fault(string Kind, string Warning);
}
