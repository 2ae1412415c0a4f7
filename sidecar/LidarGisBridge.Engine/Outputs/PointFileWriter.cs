using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Gdal.Crs;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Octrees;

namespace LidarGisBridge.Engine.Outputs;

internal enum PointFormat
{
    Las,
    Laz,
    Copc,
    Ept,
}

/// <summary>Writes batches of points in the format that a path names.</summary>
internal sealed class PointFileWriter(RunContext run, PointFormat format, int blocksAtOnce)
{
    public PointFormat Format => format;

    public int BlocksAtOnce => blocksAtOnce;

    public static PointFormat? FormatOf(string path) => Path.GetFileName(path).ToUpperInvariant() switch
    {
        "EPT.JSON" => PointFormat.Ept,
        var name when name.EndsWith(".COPC.LAZ", StringComparison.Ordinal) => PointFormat.Copc,
        var name when name.EndsWith(".LAZ", StringComparison.Ordinal) => PointFormat.Laz,
        var name when name.EndsWith(".LAS", StringComparison.Ordinal) => PointFormat.Las,
        _ => null,
    };

    public LasHeader Adapt(LasHeader header) => format switch
    {
        PointFormat.Copc => CopcWriter.Adapt(header),
        PointFormat.Ept => EptWriter.Adapt(header),
        _ => header,
    };

    /// <summary>Returns the number of points.</summary>
    public long Write(string path, LasHeader header, IEnumerable<PointColumns> batches)
    {
        if (format is PointFormat.Copc or PointFormat.Ept)
        {
            return WriteOctree(path, header, batches);
        }

        using FileStream file = File.Create(path);
        using var writer = new LasWriter(file, header, format == PointFormat.Laz, Loop, blocksAtOnce);
        long count = 0;
        foreach (PointColumns batch in batches)
        {
            writer.Write(batch);
            count += batch.Count;
        }

        writer.Complete();
        return count;
    }

    private void Loop(int count, Action<int> body) => run.Workers.For(count, body);

    private long WriteOctree(string path, LasHeader header, IEnumerable<PointColumns> batches)
    {
        using var octree = new OctreeBuilder(header, run.Work.Scratch);
        foreach (PointColumns batch in batches)
        {
            octree.Add(batch);
        }

        if (format == PointFormat.Ept)
        {
            (CoordinateSystem? system, int? epsg) = SurveyCrs.Interpret(new DeclaredCrs(header));

            // Readers prefer the codes to the text, so they get none unless the codes say it all.
            bool hasCodes = system?.Vertical is null or { Epsg: not null };
            var stated = new EptSystem(system?.ToLegacyWkt(), hasCodes ? epsg : null, system?.Vertical?.Epsg);
            new EptWriter(octree, Path.GetDirectoryName(path)!).Write(stated, Loop, blocksAtOnce, run.Cancellation);
        }
        else
        {
            using FileStream file = File.Create(path);
            CopcWriter.Write(file, octree, Loop, blocksAtOnce, run.Cancellation);
        }

        return octree.Count;
    }
}
