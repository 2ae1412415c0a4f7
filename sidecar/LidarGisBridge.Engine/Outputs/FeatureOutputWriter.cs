using System.Text;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>A layer or a table, as a GeoPackage, a CSV file or another of GDAL's vector formats.</summary>
/// <param name="read">The features that a box owns, in order.</param>
internal sealed class FeatureOutputWriter(
    OutputRequest request, FeatureSchema schema, Func<Box, IEnumerable<Feature>> read) : OutputWriter(request)
{
    public override bool IsMap => schema.Geometry != GeometryKind.None;

    public override bool IsWrittenBesideWarnings => true;

    /// <summary>
    /// Whether features have anchors, by which they can be shared out among files and tested against the area.
    /// </summary>
    public bool IsTiled { get; init; }

    /// <summary>Set if its features are the points of a cloud, which a CSV file takes faster as columns.</summary>
    public PointLayer? Points { get; init; }

    /// <summary>Returns whether there was any feature.</summary>
    public static bool Write(
        string path, FeatureSchema schema, IEnumerable<Feature> features, DataCrs crs, string? layer, RunContext run)
    {
        long count = 0;
        features = features.Select(feature =>
        {
            run.Cancellation.ThrowIfCancellationRequested();
            count++;
            return feature;
        });
        if (TableFile.IsCsv(path))
        {
            using FileStream file = File.Create(path);
            CsvWriter.Write(file, schema, features, run);
            return count > 0;
        }

        if (VectorFormat.IsTable(path))
        {
            var sheet = Sheet.Of(schema, features);
            (schema, features) = VectorFormat.IsWorkbook(path) ? sheet.ForWorkbook(Path.GetFileName(path)) : sheet;
        }

        layer ??= VectorFormat.LayerNameFor(path);
        using var writer =
            new VectorWriter(path, layer, schema.Geometry, schema.Fields, crs.System, schema.Description);
        foreach (Feature feature in features)
        {
            writer.Add(feature.Wkb, feature.Values);
        }

        writer.Complete();
        writer.Warnings.ToList().ForEach(run.Warn);
        return count > 0;
    }

    public override IEnumerable<OutputFile> Plan(IReadOnlyList<OutputWriter> parts, Staging staging)
    {
        if (Name is not { } name)
        {
            return [];
        }

        CheckFormat(name);
        if (!IsTiled && !name.IsPlain)
        {
            throw name.Refuse("one file, since this result is not made tile by tile");
        }

        var files = FilesOf<FeatureOutputWriter>(parts, name, _ => 0).ToList();
        return files.Select(file => new OutputFile(file.Key, path => Write(path, [.. file]) || KeepsEmpty(file.Key))
        {
            Weight = parts.Sum(part => part.Weight) / files.Count,
        });
    }

    public override string TextOf(IReadOnlyList<OutputWriter> parts)
    {
        using var text = new MemoryStream();
        IEnumerable<FeatureOutputWriter> writers = parts.Cast<FeatureOutputWriter>();
        CsvWriter.Write(text, schema, writers.SelectMany(writer => writer.Inside(Box.Everything)), Job.Run);
        return Encoding.UTF8.GetString(text.ToArray());
    }

    private void CheckFormat(OutputName name)
    {
        if (name.Extension is not (".gpkg" or ".csv")
            && (name.Extension.Length <= 1 || VectorFormat.DriverFor(name.FullPath) == 0))
        {
            throw name.Refuse("a .gpkg, a .csv, an .xlsx or another vector file that GDAL writes");
        }

        if (VectorFormat.IsKml(name.FullPath) && IsMap && Crs.System is null)
        {
            throw name.Refuse("in another format than KML, unless input_crs says where on Earth the data lies");
        }
    }

    /// <summary>An empty tile gets no file. In a GeoPackage that has to stay, it replaces the earlier layer.</summary>
    private bool KeepsEmpty(string path) =>
        Name!.IsPlain || Destination.IsUpdatedInPlace(path, () => VectorFormat.LayerNameFor(path));

    private bool Write(string path, (FeatureOutputWriter Part, Box Box)[] sources)
    {
        if (Points is not null && TableFile.IsCsv(path))
        {
            using FileStream file = File.Create(path);
            CsvWriter.Write(file, [.. sources.Select(source => source.Part.Points!)], Job.Run);
            return true;
        }

        IEnumerable<Feature> features = sources.SelectMany(source => source.Part.Inside(source.Box));
        DataCrs crs = DataCrs.FirstKnown(sources.Select(source => source.Part.Crs));
        return Write(path, schema, features, crs, layer: null, Job.Run);
    }

    private IEnumerable<Feature> Inside(Box box) =>
        read(box).Where(feature => !IsTiled || Job.Area.Contains(feature.Anchor));
}
