using System.Runtime.InteropServices;
using LidarGisBridge.Algorithms;
using LidarGisBridge.Buffers;
using LidarGisBridge.Engine;
using LidarGisBridge.Engine.Authoring;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Templates;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Adapters;

/// <summary>Presents a user's class to the engine as one more algorithm.</summary>
internal sealed class UserAlgorithm(ChunkAlgorithm user) : Algorithm
{
    private static readonly OutputParameter RasterOutput = SharedParameters.RasterOutput("Raster", "");
    private static readonly OutputParameter PointsOutput = SharedParameters.PointsOutput("Points");

    private readonly string[] names = ["X", "Y", "Z", .. user.Attributes];

    public override Declaration Declaration { get; } = new(user.GetType().Name, "", "")
    {
        Help = "",
        Example = "",
        Parameters = [user is RasterAlgorithm ? RasterOutput : PointsOutput],
    };

    public override void Build(Step step)
    {
        Check(step);
        step.DependsOn($"{user.GetType().Module.ModuleVersionId} {user.Settings}");
        if (user is RasterAlgorithm raster)
        {
            RasterGrid grid = step.GridOver(step.Points, raster.CellSize);
            step.Outputs.Write(RasterOutput, new UserRaster(raster, step.Points, grid, names));
        }
        else
        {
            step.Outputs.Write(PointsOutput, new UserAttribute((AttributeAlgorithm)user, step.Points, names));
        }
    }

    private void Check(Step step)
    {
        string? fault = user switch
        {
            { Reach: not (>= 0 and < double.PositiveInfinity) } => "needs a Reach of 0 or more",
            RasterAlgorithm { CellSize: not (> 0 and < double.PositiveInfinity) } => "needs a CellSize above 0",
            RasterAlgorithm { Bands.Count: 0 } => "needs at least one name in Bands",
            AttributeAlgorithm own when !AttributeNames.CanBeNew(own.Name) =>
                "needs a Name of at most 32 ASCII characters that no fixed field of LAS has",
            { Settings: null } when step.Get(Common.Resume) => "cannot resume without its Settings",
            _ when names.Except(step.Points.AttributeNames).FirstOrDefault() is { } lacking =>
                $"reads {lacking}, which the points lack",
            _ => null,
        };
        if (fault is not null)
        {
            throw new UsageException($"{Declaration.Id} {fault}.");
        }
    }

    private sealed class UserRaster : RasterStage
    {
        private readonly RasterAlgorithm user;
        private readonly PointStage points;
        private readonly string[] names;

        public UserRaster(RasterAlgorithm user, PointStage points, RasterGrid grid, string[] names)
            : base(grid, user.Bands)
        {
            (this.user, this.points, this.names) = (user, points, names);
            Reads(points, user.Reach, PointFormula.ColumnsFor(names));
        }

        public override Needs Needs =>
            base.Needs with { OutputMargin = user.Reach, BytesPerPoint = 2 * sizeof(double) * names.Length };

        public override Raster Compute(Chunk chunk, CellWindow window)
        {
            var raster = new Raster(window, Bands.Count);
            PointSet read = chunk.Read(points, Grid.BoxOf(window).Expand(user.Reach));
            user.Compute(new PointChunk(chunk, read, names), new RasterChunk(Grid, raster));
            return raster;
        }
    }

    private sealed class UserAttribute : BufferedStage
    {
        private readonly AttributeAlgorithm user;
        private readonly string[] names;

        public UserAttribute(AttributeAlgorithm user, PointStage points, string[] names)
            : base(points, user.Reach, PointFormula.ColumnsFor(names))
        {
            (this.user, this.names) = (user, names);
            Adds(ExtraAttribute.Real(user.Name));
        }

        public override Needs Needs => base.Needs with { BytesPerPoint = 2 * sizeof(double) * names.Length };

        protected override void Set(Chunk chunk, PointSet around, ReadOnlySpan<int> places, PointSet result)
        {
            using var all = new PooledArray<double>(around.Count);
            all.Span.Fill(double.NaN);
            user.Compute(new PointChunk(chunk, around, names), all.Span);
            Rows.Gather(all.Buffer, places, MemoryMarshal.AsBytes(result.AddAttribute(user.Name)), sizeof(double));
        }
    }
}
