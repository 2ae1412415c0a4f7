using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>
/// Gives finished files their final names: all of them, or none if a step fails. The slow steps come first and change
/// no result. Then all earlier results are renamed aside before any new one is renamed in, so that even a process that
/// is killed leaves no old file among new ones. Disposing of it before <see cref="Commit"/> undoes every step.
/// </summary>
internal sealed class Publication : IDisposable
{
    private readonly List<(string Hidden, string Final)> incoming = [];
    private readonly List<string> outgoing = [];
    private readonly List<GeoPackageUpdate> updates = [];
    private readonly Stack<(string From, string To)> moves = [];

    /// <summary>Prepares a file for its final path, with all else that lies in the file's staging folder.</summary>
    public void Add(string staged, string path)
    {
        if (Destination.IsUpdatedInPlace(path, () => GeoPackageUpdate.TablesOf(staged).FirstOrDefault() ?? ""))
        {
            updates.Add(new GeoPackageUpdate(path));
            updates[^1].ReplaceLayer(staged);
            return;
        }

        string folder = Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName;
        foreach (string entry in Directory.GetFileSystemEntries(Path.GetDirectoryName(staged)!)
            .OrderBy(entry => entry == staged))
        {
            // From another disk a move is a copy, so it goes to a name that nobody takes for the result.
            string final = Path.Join(folder, Path.GetFileName(entry));
            string hidden = HiddenBeside(final, "partial");
            incoming.Add((hidden, final));
            Destination.Replacing(final, () => MoveAcrossDisks(entry, hidden));

            // A folder of the user's that has the name of a file stays, and makes the commit fail.
            if (Directory.Exists(hidden) || !Directory.Exists(final))
            {
                outgoing.Add(final);
            }
        }

        outgoing.AddRange(SideFiles.Find(path));
    }

    /// <summary>Has an earlier result removed together with the others.</summary>
    public void Remove(string path) => outgoing.AddRange([path, .. SideFiles.Find(path)]);

    public void Commit()
    {
        List<string> replaced = [];
        foreach (string path in outgoing.Where(Path.Exists))
        {
            replaced.Add(HiddenBeside(path, "previous"));
            Destination.Replacing(path, () => Move(path, replaced[^1]));
        }

        incoming.ForEach(file => Destination.Replacing(file.Final, () => Move(file.Hidden, file.Final)));
        updates.ForEach(update => update.Commit());
        moves.Clear();
        incoming.Clear();
        replaced.ForEach(path => Attempt(() => Delete(path)));
    }

    public void Dispose()
    {
        updates.ForEach(update => update.Dispose());
        while (moves.TryPop(out (string From, string To) move))
        {
            Attempt(() => Rename(move.To, move.From));
        }

        incoming.ForEach(file => Attempt(() => Delete(file.Hidden)));
    }

    /// <summary>The name keeps the start of the file's own, so that a user can tell what a crash has left.</summary>
    private static string HiddenBeside(string path, string suffix) => Path.Join(
        Path.GetDirectoryName(path),
        $".{string.Concat(Path.GetFileName(path).EnumerateRunes().Take(40))}.{Path.GetRandomFileName()}.{suffix}");

    /// <summary>It fails rather than replace what is at the target.</summary>
    private static void Rename(string source, string target)
    {
        Action<string, string> rename = Directory.Exists(source) ? Directory.Move : File.Move;
        FileHolds.WaitFor(() => rename(source, target));
    }

    private static void Delete(string path) => FileHolds.WaitFor(() =>
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }
        else
        {
            File.Delete(path);
        }
    });

    /// <summary>A failure to tidy one file must not hide the run's outcome, nor keep the others untidy.</summary>
    private static void Attempt(Action tidy)
    {
        try
        {
            tidy();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The file stays under its hidden name.
        }
    }

    private void Move(string source, string target)
    {
        Rename(source, target);
        moves.Push((source, target));
    }

    /// <summary>A folder cannot be renamed to another disk, so its files are moved one by one.</summary>
    private void MoveAcrossDisks(string source, string target)
    {
        if (!Directory.Exists(source))
        {
            Move(source, target);
            return;
        }

        Directory.CreateDirectory(target);
        Array.ForEach(Directory.GetFiles(source), file => Move(file, Path.Join(target, Path.GetFileName(file))));
    }
}
