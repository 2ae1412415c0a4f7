using System.Text.Json.Nodes;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Engine.Outputs;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>
/// Where an algorithm hands over its results. It offers all of them; only those that the user gave a name to, or that a
/// later step reads, are ever computed.
/// </summary>
/// <param name="crs">Gives the step's coordinate system.</param>
internal sealed class StepOutputs(
    JobBuilder builder,
    Declaration declaration,
    Arguments arguments,
    Func<DataCrs> crs,
    Func<JobException, JobException>? locate)
{
    private readonly List<(string Name, Stage Stage)> results = [];

    /// <summary>What later steps of a pipeline can read, each under the name of its output.</summary>
    public IReadOnlyList<(string Name, Stage Stage)> Results => results;

    /// <summary>Whether any step of the job has an output that will be written.</summary>
    public bool HasAnyInJob => builder.OutputCount > 0;

    /// <summary>Names the band, field or attribute that maps of the results should show.</summary>
    public void SetSubject(string name) => builder.Subject = name;

    public void Write(OutputParameter output, RasterStage raster)
    {
        results.Add((output.Name, raster));
        if (NameOf(output) is { } name)
        {
            StoredRaster stored = Store(raster);
            Add(name, [stored], request => new RasterOutputWriter(request, stored), raster);
        }
    }

    public void Write(OutputParameter output, FeatureStage features)
    {
        results.Add((output.Name, features));
        if (NameOf(output) is { } name)
        {
            var stored = StoredFeatures.Of(features);
            IEnumerable<Feature> Read(Box box) => builder.Run.Workers.ReadAhead(stored.InOrder(box), batchSize: 1024);
            Add(name, [stored], request => new FeatureOutputWriter(request, features.Schema, Read) { IsTiled = true });
        }
    }

    /// <param name="retiling">Set when the points are to be cut into tiles whatever the output is called.</param>
    public void Write(OutputParameter output, PointStage points, Retiling? retiling = null)
    {
        results.Add((output.Name, points));
        AddPoints(output, points, (request, records) => new PointOutputWriter(request, retiling) { Records = records });
    }

    /// <summary>Writes each file in another order. Later steps get the points in the order of the input.</summary>
    public void WriteSorted(OutputParameter output, PointStage points, RecordOrder order)
    {
        results.Add((output.Name, points));
        AddPoints(output, points, (request, records) =>
            new PointOutputWriter(request, null) { Records = records, Order = order });
    }

    /// <summary>Writes a file for each region, if the output's name has marks for that.</summary>
    public void Write(OutputParameter output, PointStage points, Regions regions)
    {
        if (NameOf(output) is not { } name || !output.Blame(() => RegionOutputWriter.AreNamedBy(name, regions)))
        {
            Write(output, points);
            return;
        }

        results.Add((output.Name, points));
        AddPoints(output, points, (request, records) => new RegionOutputWriter(request, regions) { Records = records });
    }

    public void Write(OutputParameter output, PointStage points, IPointExpansion expansion) => AddPoints(
        output,
        points,
        (request, records) => new PointOutputWriter(request, null) { Records = records, Expansion = expansion });

    /// <summary>Writes points that are made meanwhile. Each batch must be valid until the next is asked for.</summary>
    public void Write(OutputParameter output, LasHeader header, Func<IEnumerable<PointColumns>> batches) =>
        AddIfNamed(output, [], request => new PointStreamOutputWriter(request, header, batches));

    /// <summary>Writes rows that are listed once the passes are over.</summary>
    /// <param name="after">The collectors and stored stages that <paramref name="rows"/> reads.</param>
    public void Write(
        OutputParameter output, FeatureSchema schema, Func<IEnumerable<Feature>> rows, params Stage[] after) =>
        AddIfNamed(output, after, request => new FeatureOutputWriter(request, schema, _ => rows()));

    /// <summary>Writes a cloud as a layer of 3D points. Each field is named after an attribute of the points.</summary>
    public void WriteAsLayer(OutputParameter output, PointStage points, Field[] fields) =>
        AddPoints(output, points, (request, records) =>
        {
            var schema = new FeatureSchema(GeometryKind.PointZ, fields);
            var layer = new PointLayer(records, schema);
            return new FeatureOutputWriter(request, schema, _ => layer.Features())
            {
                Records = records,
                Points = layer,
            };
        });

    /// <summary>
    /// Writes rows that are listed once the passes are over, or shows them if the output has no name.
    /// </summary>
    public void WriteTable(
        OutputParameter output, FeatureSchema schema, Func<IEnumerable<Feature>> rows, params Stage[] after)
    {
        if (NameOf(output) is not null || builder.Run.Declaration == declaration)
        {
            Add(NameOf(output), after, request => new FeatureOutputWriter(request, schema, _ => rows()));
        }
    }

    /// <summary>Writes one record, or shows it if the output has no name.</summary>
    public void Write(OutputParameter output, Func<JsonObject> report, params Stage[] after) =>
        Add(NameOf(output), after, request => new ReportOutputWriter(request, report));

    /// <param name="writeFile">It gets the stream, and the path that the file will have in the end.</param>
    public void Write(OutputParameter output, Action<Stream, string> writeFile, params Stage[] after) =>
        AddIfNamed(output, after, request => new FileOutputWriter(request, writeFile));

    /// <summary>Writes a file whose place the algorithm decides, such as an index beside its tile.</summary>
    public void Write(string path, Action<Stream> writeFile) =>
        Add(OutputName.Exactly(path), [], request => new FileOutputWriter(request, (stream, _) => writeFile(stream)));

    /// <summary>Writes a table that is named after an output, with a suffix such as <c>.codes.csv</c>.</summary>
    public void WriteBeside(
        OutputParameter output, string suffix, FeatureSchema schema, Func<IEnumerable<Feature>> rows) => Add(
        OutputName.Exactly(OutputName.AnchorOf(output, arguments.Get(output)) + suffix),
        [],
        request => new FeatureOutputWriter(request, schema, _ => rows()));

    public StoredRaster Store(RasterStage raster) =>
        builder.GetOrAdd((typeof(StoredRaster), raster), () => StoredRaster.Of(raster));

    private OutputName? NameOf(OutputParameter output) => output.Blame(() =>
    {
        if (output.FileName is null)
        {
            return arguments.Find(output) is { } path ? new OutputName(output, path) : null;
        }

        var folder =
            (OutputParameter)declaration.Parameters.Single(parameter => parameter.Kind == ParameterKind.FolderOutput);
        return arguments.Find(folder) is { } within ? new OutputName(output, Path.Join(within, output.FileName)) : null;
    });

    private void AddPoints(
        OutputParameter output, PointStage points, Func<OutputRequest, RecordReader, OutputWriter> create)
    {
        if (NameOf(output) is { } name)
        {
            builder.Subject ??= points.Subject;
            OutputPoints root = builder.GetOrAdd((typeof(OutputPoints), points), () => new OutputPoints(points));
            Add(name, [root], request => create(request, new RecordReader(request.Job, root)), points);
        }
    }

    private void AddIfNamed(OutputParameter output, Stage[] stages, Func<OutputRequest, OutputWriter> create)
    {
        if (NameOf(output) is { } name)
        {
            Add(name, stages, create);
        }
    }

    /// <param name="result">Its coordinate system goes before the step's.</param>
    private void Add(OutputName? name, Stage[] stages, Func<OutputRequest, OutputWriter> create, Stage? result = null)
    {
        DataCrs CrsOfResult() => DataCrs.FirstKnown([result?.Crs ?? DataCrs.Unknown, crs()]);
        builder.Add(new PendingOutput(name, stages, CrsOfResult, create) { Locate = locate });
    }
}
