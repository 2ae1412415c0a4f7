using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;
using LidarGisBridge.PointClouds.Sources;
using NetTopologySuite.Geometries;

namespace LidarGisBridge.Algorithms.Collections;

internal sealed class CatalogIndex : Algorithm
{
    private static readonly ChoiceParameter Shape = new("shape", "Outline", "bbox", "convex", "concave")
    {
        Help = "bbox comes from the headers alone. convex and concave read the points; concave follows bays and holes "
            + "that are wider than about ten point spacings.",
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Tile index", "tiles");

    private static readonly FeatureSchema Schema = new(
        GeometryKind.MultiPolygon,
        new(InputResolver.IndexField, FieldType.Text),
        new("name", FieldType.Text),
        new("points", FieldType.Integer),
        new("area", FieldType.Real),
        new("density", FieldType.Real),
        new("zmin", FieldType.Real),
        new("zmax", FieldType.Real),
        new("version", FieldType.Text),
        new("format", FieldType.Integer),
        new("epsg", FieldType.Integer),
        new("indexed", FieldType.Integer));

    public override Declaration Declaration { get; } = new("catalog_index", "Tile index", Groups.Collections)
    {
        Help = """
            Maps a survey as one polygon for each file. The fields hold its path, number of points, area, density,
            range of Z, LAS version, point format, EPSG code, and whether it has a spatial index.

            The layer, or a selection of it, is itself an input for every algorithm.
            """,
        Example = "--input tiles --output index.gpkg",
        Tags = ["LAScatalog", "footprint", "boundary", "tindex", "catalog_boundaries"],
        AcceptsEmpty = true,
        Parameters = [Shape, Output],
    };

    public override void Build(Step step)
    {
        if (step.Get(Shape) == "bbox")
        {
            step.Outputs.Write(Output, Schema, () => step.Files.Select(file => Describe(
                step,
                file,
                file.Header.PointCount == 0 ? Polygon.Empty : Shapes.PolygonOf(file.Bounds.ToBox().Corners))));
            return;
        }

        bool isConcave = step.Get(Shape) == "concave";
        var outlines =
            new FileSummary<TileOutline>(
                step.Store(step.Points), PointFields.XY, file => new TileOutline(file, isConcave));
        step.Outputs.Write(
            Output,
            Schema,
            () => step.Files.Select(file => Describe(step, file, outlines.Of(file).ToShape())),
            outlines);
    }

    private static Feature Describe(Step step, SurveyFile file, NetTopologySuite.Geometries.Geometry outline)
    {
        LasHeader header = file.Header;
        return Feature.Of(
            outline.Area > 0 ? new MultiPolygon([.. Shapes.PolygonsOf(outline)]).ToWkb() : [],
            file.Name,
            Locations.FileNameOf(file.Name),
            header.PointCount,
            outline.Area,
            header.PointCount / outline.Area,
            file.Bounds.MinZ,
            file.Bounds.MaxZ,
            $"1.{header.Version}",
            (long)header.Layout.Format,
            (long?)step.Survey.Crs.Of(file).Epsg,
            file.Content.Dataset.BlockBounds is null ? 0L : 1L);
    }
}
