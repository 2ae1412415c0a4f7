using System.Text.Json.Nodes;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Declarations;
using LidarGisBridge.Engine.Execution;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Jobs;

/// <summary>
/// Where an algorithm hands over its results. It offers all of them; only those that the user gave a name to, or that a
/// later step reads, are ever computed.
/// </summary>
internal sealed class StepOutputs(Job job, Declaration declaration, Arguments arguments)
{
    private readonly List<Stage> results = [];

    /// <summary>For later steps of a pipeline.</summary>
    public IReadOnlyList<Stage> Results => results;

    public void Write(OutputParameter output, RasterStage raster)
    {
        results.Add(raster);
        Add(output, name => new RasterProduct(job, name, Store(raster)));
    }

    public void Write(OutputParameter output, FeatureStage features)
    {
        results.Add(features);
        Add(output, name =>
        {
            StoredFeatures stored = features as StoredFeatures ?? new StoredFeatures(features);
            IEnumerable<Feature> Read(Box box) => job.Run.Workers.ReadAhead(stored.InOrder(box), batchSize: 1024);
            return new FeatureProduct(job, name, features.Schema, Read, [stored]) { IsTiled = true };
        });
    }

    /// <param name="retiling">Set when the points are to be cut into tiles whatever the output is called.</param>
    public void Write(OutputParameter output, PointStage points, Retiling? retiling = null)
    {
        results.Add(points);
        Add(output, name => new PointProduct(job, name, Finish(points), retiling));
    }

    /// <summary>As a file for each region, if the name has marks for that.</summary>
    public void Write(OutputParameter output, PointStage points, Regions regions)
    {
        results.Add(points);
        Add(output, name => RegionFiles.AreNamedBy(name, regions)
            ? new RegionFiles(job, name, Finish(points), regions)
            : new PointProduct(job, name, Finish(points), null));
    }

    public void Write(OutputParameter output, PointStage points, IPointExpansion expansion) =>
        Add(output, name => new PointProduct(job, name, Finish(points), null) { Expansion = expansion });

    /// <summary>Points that are made while they are written. Each batch is valid until the next is asked for.</summary>
    public void Write(OutputParameter output, LasHeader header, Func<IEnumerable<PointColumns>> batches) =>
        Add(output, name => new PointStreamProduct(job, name, header, batches));

    /// <summary>Rows that are listed once the passes are over.</summary>
    /// <param name="after">The collectors and stored stages that <paramref name="rows"/> reads.</param>
    public void Write(
        OutputParameter output, FeatureSchema schema, Func<IEnumerable<Feature>> rows, params Stage[] after) =>
        Add(output, name => new FeatureProduct(job, name, schema, _ => rows(), after));

    /// <summary>As such rows, which go to the user as text if the output has no name.</summary>
    public void WriteTable(
        OutputParameter output, FeatureSchema schema, Func<IEnumerable<Feature>> rows, params Stage[] after)
    {
        if (NameOf(output) is not null || job.Run.Declaration == declaration)
        {
            job.Parts.Products.Add(new FeatureProduct(job, NameOf(output), schema, _ => rows(), after));
        }
    }

    /// <summary>One record. It goes to the user as text if the output has no name.</summary>
    public void Write(OutputParameter output, Func<JsonObject> report, params Stage[] after) =>
        job.Parts.Products.Add(new ReportProduct(job, NameOf(output), report, after));

    public void Write(OutputParameter output, Action<Stream, string> writeFile, params Stage[] after) =>
        Add(output, name => new FileProduct(job, name, writeFile, after));

    /// <summary>A file whose place the algorithm decides, such as an index beside its tile.</summary>
    public void Write(string path, Action<Stream> writeFile) =>
        job.Parts.Products.Add(new FileProduct(job, OutputName.Exactly(path), (stream, _) => writeFile(stream), []));

    public StoredRaster Store(RasterStage raster) =>
        raster as StoredRaster ?? job.Parts.Share((typeof(StoredRaster), raster), () => new StoredRaster(raster));

    /// <summary>The cloud as whole records, to be read once the passes are over.</summary>
    public FinishedPoints Finish(PointStage points) =>
        job.Parts.Share((typeof(FinishedPoints), points), () => new FinishedPoints(job, points));

    private OutputName? NameOf(OutputParameter output)
    {
        if (output.FileName is null)
        {
            return arguments.Find(output) is { } path ? new OutputName(output, path) : null;
        }

        var folder =
            (OutputParameter)declaration.Parameters.Single(parameter => parameter.Kind == ParameterKind.FolderOutput);
        return arguments.Find(folder) is { } within ? new OutputName(output, Path.Join(within, output.FileName)) : null;
    }

    private void Add(OutputParameter output, Func<OutputName, Product> create)
    {
        if (NameOf(output) is { } name)
        {
            job.Parts.Products.Add(create(name));
        }
    }
}
