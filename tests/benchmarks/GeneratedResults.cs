using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Collectors;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Datasets;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Benchmarks;

/// <summary>
/// A survey of 94 billion points that consists of headers, and so of 100,000 chunks; and a raster and trees over it
/// that need no points.
/// </summary>
internal sealed class GeneratedResults : Algorithm
{
    public const long CellCount = (long)TilesAcross * TilesUp * (TileSize / CellSize) * (TileSize / CellSize);
    public const long TreeCount = (long)TilesAcross * TilesUp * TreesAlongTile * TreesAlongTile;

    private const int TilesAcross = 125;
    private const int TilesUp = 100;
    private const int TileSize = 1000;
    private const int PointsInTile = 7_500_000;
    private const int CellSize = 10;
    private const int TreesAlongTile = 16;

    private static readonly Box Land = new(0, 0, TilesAcross * TileSize, TilesUp * TileSize);
    private static readonly OutputParameter RasterOutput = new("raster", "", ParameterKind.RasterOutput) { Help = "" };
    private static readonly OutputParameter TreesOutput = new("trees", "", ParameterKind.LayerOutput) { Help = "" };

    public override Declaration Declaration { get; } = new("generated_results", "", "")
    {
        Help = "",
        Example = "",
        Reads = Reads.Nothing,
        Parameters = [RasterOutput, TreesOutput],
    };

    public override IReadOnlyList<PointDataset> Generate(Arguments arguments) =>
        [.. Enumerable.Range(0, TilesAcross * TilesUp).Select(index => new Tile(index / TilesUp, index % TilesUp))];

    public override void Build(Step step)
    {
        // As in forest_inventory, a second pass works with the numbers that the merge of the first gives.
        var numbered = new StoredFeatures(new Trees(), new Field("treeID", FieldType.Integer));
        step.Outputs.Write(RasterOutput, new Hills());
        step.Outputs.Write(TreesOutput, new MappedFeatures(numbered, numbered.Schema, tree => tree));
    }

    private static double HeightAt(Point2 place) => 20 + 9 * Math.Sin(place.X / 70) * Math.Cos(place.Y / 110);

    private sealed class Tile(int column, int row) : PointDataset
    {
        public override string Name => $"{column}_{row}.laz";

        public override string Stamp => "";

        public override LasHeader Header { get; } = new()
        {
            Version = 4,
            Layout = new PointLayout(6),
            X = new Axis(0.01, 0),
            Y = new Axis(0.01, 0),
            Z = new Axis(0.01, 0),
            PointCount = PointsInTile,
            Bounds = new Bounds(
                column * TileSize, row * TileSize, 0, (column + 1) * TileSize, (row + 1) * TileSize, 50),
        };

        public override IReadOnlyList<PointBlock> Blocks { get; } =
        [
            .. Enumerable.Range(0, PointsInTile / PointBlock.UsualPointCount).Select(block =>
                new PointBlock(block * PointBlock.UsualPointCount, PointBlock.UsualPointCount, 0, 0)),
        ];

        public override PointColumns Read(int block, PointFields fields) => throw new NotSupportedException();
    }

    private sealed class Hills() : RasterStage(
        new RasterGrid(new Grid(CellSize), new Grid(CellSize).OwnedBy(Land)), "height")
    {
        public override Raster Compute(Chunk chunk, CellWindow window)
        {
            var raster = new Raster(window);
            for (int index = 0; index < window.CellCount; index++)
            {
                raster.Cells[index] =
                    HeightAt(Grid.CenterOf(window.Column + index % raster.Width, window.Row + index / raster.Width));
            }

            return raster;
        }
    }

    private sealed class Trees() : FeatureStage(
        new FeatureSchema(GeometryKind.PointZ, new("treeID", FieldType.Integer), new("height", FieldType.Real)))
    {
        private static readonly Grid Stands = new((double)TileSize / TreesAlongTile);

        public override IEnumerable<Feature> Compute(Chunk chunk, Box region) =>
            Stands.OwnedBy(region.Intersect(Land)).Split(1, 1).Select(stand =>
            {
                Point2 place = Stands.CenterOf(stand.Column, stand.Row);
                double height = HeightAt(place);
                return new Feature(
                    place, new SortKey(stand.Row, stand.Column), Shapes.PointWkb(place, height), [0L, height]);
            });
    }
}
