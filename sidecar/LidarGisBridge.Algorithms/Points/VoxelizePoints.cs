using LidarGisBridge.Algorithms.Metrics;
using LidarGisBridge.Algorithms.Points.Stages;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Groups;
using LidarGisBridge.Geometry.Spatial;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points;

internal sealed class VoxelizePoints : Algorithm
{
    private static readonly NumbersParameter Resolution = new("res", "Voxel size", NumberRange.Positive, 1, 2)
    {
        Help = "One size, or horizontal,vertical.",
        Unit = Unit.Length,
        IsRequired = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Voxel centres");

    public override Declaration Declaration { get; } = new("voxelize_points", "One point for each voxel", Groups.Points)
    {
        Help = """
            Replaces the points of each voxel by one at its centre. That has their mean intensity, and 0 in all other
            attributes. One layer is centred on height 0, and a point on a face goes east, north and up.
            """,
        Example = "--input heights --res 1,0.5 --output voxels.laz",
        Tags = ["3D", "cube", "thin", "regular"],
        Parameters = [Resolution, Output],
    };

    public override void Build(Step step)
    {
        (double width, double height) = (step.Get(Resolution)[0], step.Get(Resolution)[^1]);
        PointStage firsts = step.Store(new FirstOfVoxel(step.Points, new Voxels(width, height)));
        step.Outputs.Write(Output, new Centered(step, new SelectedAttributes(firsts, ['i']), width, height));
    }

    /// <summary>The first point of each voxel, with the mean intensity of all.</summary>
    private sealed class FirstOfVoxel : Thinning
    {
        private readonly Voxels voxels;

        public FirstOfVoxel(PointStage points, Voxels voxels)
            : base(points, 2 * voxels.Reach + points.Lattice.X.Scale, PointFields.Z | PointFields.Intensity)
        {
            this.voxels = voxels;
            Sets(PointFields.Intensity);
        }

        protected override void Choose(PointSet around, Span<bool> isKept)
        {
            using var members = new Membership(around.Count);
            voxels.Assign(around, members);
            around.Columns.Detach(PointFields.Intensity);
            Span<ushort> intensities = around.Columns.Intensity;
            int first = 0;
            foreach ((_, int count) in members.Finish())
            {
                long sum = 0;
                foreach (int position in members.Positions.Slice(first, count))
                {
                    sum += intensities[position];
                }

                isKept[members.Positions[first]] = true;
                intensities[members.Positions[first]] = (ushort)(sum / count);
                first += count;
            }
        }
    }

    private sealed class Centered(Step step, PointStage points, double width, double height)
        : MovedPoints(step.Store(points), PointFields.XYZ)
    {
        private readonly Voxels voxels = new(width, height);

        protected override Lattice ChooseLattice(Lattice former)
        {
            Bounds box = Survey.Header.Bounds;
            return former with
            {
                X = Holding(former.X, width / 2, box.MinX - width, box.MaxX + width),
                Y = Holding(former.Y, width / 2, box.MinY - width, box.MaxY + width),
                Z = Holding(former.Z, height, Math.Min(box.MinZ, 0) - height, box.MaxZ + height),
            };
        }

        protected override void Move(Span<double> x, Span<double> y, Span<double> z)
        {
            for (int index = 0; index < x.Length; index++)
            {
                (x[index], y[index], z[index]) = voxels.CenterAround(new Point3(x[index], y[index], z[index]));
            }
        }

        /// <summary>The axis if it holds the multiples of a length, else one that is ten times as fine.</summary>
        private static Axis Holding(Axis axis, double length, double min, double max) =>
            CommonLattice.Holds(axis, new Axis(length, 0))
                ? axis
                : CommonLattice.Place(new Axis(axis.Scale / 10, 0), min, max);
    }
}
