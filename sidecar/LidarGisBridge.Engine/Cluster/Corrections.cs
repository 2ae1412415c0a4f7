using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Cluster;

/// <summary>
/// Passes the true bounds of misdescribed files, and the damaged files, from one process of a run to the next. All
/// workers on one list of tasks must see the same survey, so what one finds counts only once a coordinator has agreed
/// to it.
/// </summary>
/// <remarks>A wrong guess needs no record: merging the saved passes proves it wrong again in every process.</remarks>
internal sealed class Corrections(RunContext run, SurveyCatalog catalog)
{
    private const string ProposalExtension = ".proposed";

    /// <summary>Changes when a file does, or what is known about it.</summary>
    public ResumeKey Key => ResumeKey.Of(Files.Select(file => file.Stamp));

    private string Folder => run.Work.Subfolder("corrections");

    private string Agreed => Path.Join(Folder, "agreed");

    private string[] Proposals => Directory.GetFiles(Folder, $"*{ProposalExtension}");

    private IEnumerable<SurveyFile> Files => catalog.Readable;

    public void AdoptAgreed() => Adopt([Agreed], withExclusions: true);

    public void AdoptAll(bool withExclusions) => Adopt([Agreed, .. Proposals], withExclusions);

    public void Propose() => Save(Path.Join(Folder, $"{Guid.NewGuid():N}{ProposalExtension}"));

    public void Agree()
    {
        Save(Agreed);
        Array.ForEach(Proposals, File.Delete);
    }

    private static void ReadMeasurements(BinaryReader reader, ILookup<string, SurveyFile> files)
    {
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            (string name, string stamp) = (reader.ReadString(), reader.ReadString());
            (Bounds bounds, Box[] blocks) = (reader.ReadValue<Bounds>(), reader.ReadList<Box>());
            DataPart[] parts = reader.ReadList<DataPart>();
            foreach (SurveyFile file in files[name].Where(file => file.Content.Dataset.Stamp == stamp))
            {
                file.Content.Adopt(bounds, blocks, parts);
            }
        }
    }

    private void ReadExclusions(BinaryReader reader, ILookup<string, SurveyFile> files)
    {
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            (string name, string message) = (reader.ReadString(), reader.ReadString());
            foreach (SurveyFile damaged in files[name])
            {
                catalog.Exclude(damaged, message);
            }
        }
    }

    private void Adopt(string[] paths, bool withExclusions)
    {
        ILookup<string, SurveyFile> files = Files.ToLookup(file => file.Name);
        foreach (string path in paths)
        {
            AtomicFile.TryRead(path, reader =>
            {
                ReadMeasurements(reader, files);
                if (withExclusions)
                {
                    ReadExclusions(reader, files);
                }
            });
        }
    }

    private void Save(string path) => AtomicFile.Write(path, writer =>
    {
        SurveyFile[] measured = [.. Files.Where(file => file.Content.IsMeasured)];
        writer.Write(measured.Length);
        foreach (SurveyFile file in measured)
        {
            writer.Write(file.Name);
            writer.Write(file.Content.Dataset.Stamp);
            writer.WriteValue(file.Bounds);
            writer.WriteList<Box>([.. Enumerable.Range(0, file.Blocks.Count).Select(file.Content.BoxOf)]);
            writer.WriteList<DataPart>([.. file.Parts]);
        }

        // A file without a place failed when it was opened, as it will in every process.
        Failure[] damaged = [.. catalog.Failures.Where(failure => !failure.Box.IsEmpty)];
        writer.Write(damaged.Length);
        foreach (Failure failure in damaged)
        {
            writer.Write(failure.File!);
            writer.Write(failure.Message);
        }
    });
}
