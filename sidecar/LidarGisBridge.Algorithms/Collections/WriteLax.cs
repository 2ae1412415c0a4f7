using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Indexes;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Algorithms.Collections;

internal sealed class WriteLax : Algorithm
{
    public override Declaration Declaration { get; } = new("write_lax", "Write spatial indexes", Groups.Collections)
    {
        Help = """
            Writes a .lax index beside each file, in the format of LAStools and lidR. With it, buffers and small areas
            are read without decoding whole tiles. An existing index is replaced.

            COPC and EPT have an index of their own, and are passed over.
            """,
        Example = "--input tiles",
        Tags = ["lax", "lasindex", "index", "quadtree"],
        Reads = Reads.Files,
        AcceptsEmpty = true,
        AcceptsMixedCrs = true,
        Parameters = [],
    };

    public override void Build(Step step)
    {
        SurveyFile[] files = [.. step.Files.Where(file => file.Content.Dataset is LasDataset
            && file.Header.PointCount is > 0 and <= uint.MaxValue
            && !Locations.IsRemote(file.Name)
            && file.Header.Find("copc", 1) is null)];
        if (files.Length == 0)
        {
            throw new JobException(
                "No input is a local LAS or LAZ file with points and without an octree; choose such files.");
        }

        foreach (SurveyFile file in files)
        {
            step.Outputs.Write(Path.ChangeExtension(file.Name, ".lax"), stream =>
            {
                var index = new LaxBuilder(file.Header, file.Bounds);
                step.Reader.ReadInOrder(file, PointFields.XY, index.Add);
                index.Write(stream);
            });
        }
    }
}
