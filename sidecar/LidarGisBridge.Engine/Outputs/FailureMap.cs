using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;

namespace LidarGisBridge.Engine.Outputs;

/// <summary>OUTPUT.failed.gpkg, which maps the files and chunks that a run went on without.</summary>
internal sealed class FailureMap(RunContext run)
{
    private const string Suffix = ".failed.gpkg";
    private const string Layer = "failed";

    private static readonly FeatureSchema Schema =
        new(GeometryKind.Polygon, new Field("file", FieldType.Text), new Field("error", FieldType.Text));

    private readonly string path = OutputName.AnchorOf(run.Declaration, run.Arguments) + Suffix;

    /// <summary>Lists the map that an earlier run left, unless the user has added layers to its file.</summary>
    public string[] FindEarlier() =>
        GeoPackageUpdate.IsGeoPackage(path) && GeoPackageUpdate.TablesOf(path) is [Layer] ? [path] : [];

    /// <summary>Warns of each failure, and writes the map if there are any and the call names an output.</summary>
    public OutputFile[] Write(Failure[] failures, DataCrs crs, Staging staging)
    {
        Array.ForEach(failures, failure => run.Warn($"Left out: {failure.Message}"));
        if (failures.Length == 0 || !run.Declaration.Parameters.OfType<OutputParameter>().Any(run.Arguments.Has))
        {
            return [];
        }

        IEnumerable<Feature> rows = failures.Select(failure => Feature.Of(
            failure.Box.IsEmpty ? [] : Shapes.PolygonOf(failure.Box.Corners).ToWkb(), failure.File, failure.Message));
        var file = new OutputFile(
            path, staged => FeatureOutputWriter.Write(staged, Schema, rows, crs, Layer, run));
        staging.Write(file);
        return [file];
    }
}
