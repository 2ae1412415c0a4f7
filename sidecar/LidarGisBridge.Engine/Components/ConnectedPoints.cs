using System.Runtime.InteropServices;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Grids;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Components;

/// <summary>
/// The points of a cloud that lie in connected voxels. The first measure is of Z, so its count is that of the points.
/// </summary>
internal sealed class ConnectedPoints : ConnectedComponents
{
    private readonly PointStage points;
    private readonly Grid layers;
    private readonly string[] attributes;

    /// <param name="layerHeight">The height of a voxel, in the unit of Z.</param>
    /// <param name="measured">The attributes that are measured after Z.</param>
    public ConnectedPoints(
        PointStage points, Grid grid, double layerHeight, Connectivity connectivity, params string[] measured)
        : base(grid, connectivity, measured.Length + 1)
    {
        (this.points, layers, attributes) = (points, new Grid(layerHeight), ["Z", .. measured]);
        Reads(points, grid.CellSize, PointFields.XYZ | PointFormula.ColumnsFor(attributes));
    }

    public override Needs Needs => base.Needs with { Overhang = Grid.CellSize, BytesPerPoint = 150 };

    /// <summary>Returns the kept component of each point's voxel, or null. The points need X, Y and Z.</summary>
    public Component?[] ComponentsOf(PointSet some)
    {
        CellRun[] voxels = VoxelsOf(some);
        var found = new Component?[some.Count];
        foreach ((CellRun[] runs, Component[] components) in Read(some.Bounds.Expand(Grid.CellSize)))
        {
            CellWindow held = runs.Aggregate(default(CellWindow), (all, run) => all.Union(run.Cells));
            foreach ((int point, CellRun voxel) in voxels.Index())
            {
                if (held.Contains(voxel.Column, voxel.Row)
                    && CellRun.Find(runs, voxel.Column, voxel.Row, voxel.Layer) is >= 0 and var run
                    && components[runs[run].Part] is { Number: > 0 } component)
                {
                    found[point] = component;
                }
            }
        }

        return found;
    }

    protected override (CellRun[] Runs, Action<int, Measure[]> Measure) FindRuns(Chunk chunk, CellWindow window)
    {
        PointSet read = chunk.Read(points, Grid.BoxOf(window).Expand(points.Lattice.X.Scale));
        CellRun[] voxels = Array.FindAll(VoxelsOf(read), voxel => window.Contains(voxel.Column, voxel.Row));
        Array.Sort(voxels);
        (List<CellRun> runs, List<int> starts) = JoinIntoRuns(voxels);
        double[][] values = Array.ConvertAll(attributes, name => ValuesOf(read, name));
        void Measure(int run, Measure[] measures)
        {
            foreach (CellRun voxel in voxels.AsSpan(starts[run]..starts[run + 1]))
            {
                for (int index = 0; index < measures.Length; index++)
                {
                    measures[index] = measures[index].With(values[index][voxel.Part]);
                }
            }
        }

        return ([.. runs], Measure);
    }

    private static double[] ValuesOf(PointSet some, string attribute)
    {
        double[] values = new double[some.Count];
        some.Read(attribute, 0, values);
        return values;
    }

    /// <summary>Returns the runs of sorted voxels, and where each run's voxels start, followed by their end.</summary>
    private static (List<CellRun> Runs, List<int> Starts) JoinIntoRuns(CellRun[] voxels)
    {
        (List<CellRun> runs, List<int> starts) = ([], []);
        foreach ((int index, CellRun voxel) in voxels.Index())
        {
            if (runs is [.., var last] && (last.Layer, last.Row) == (voxel.Layer, voxel.Row)
                && voxel.Column <= last.Column + last.Length)
            {
                CollectionsMarshal.AsSpan(runs)[^1] = last with { Length = (int)(voxel.Column - last.Column) + 1 };
            }
            else
            {
                runs.Add(voxel);
                starts.Add(index);
            }
        }

        starts.Add(voxels.Length);
        return (runs, starts);
    }

    /// <summary>Returns each point's voxel as a run of one, whose part is the index of the point.</summary>
    private CellRun[] VoxelsOf(PointSet some)
    {
        double[] heights = ValuesOf(some, "Z");
        var voxels = new CellRun[some.Count];
        for (int point = 0; point < voxels.Length; point++)
        {
            Point2 place = some.PositionOf(point);
            voxels[point] = new CellRun(layers.ColumnOf(heights[point]), Grid.RowOf(place.Y), Grid.ColumnOf(place.X), 1)
            {
                Part = point,
            };
        }

        return voxels;
    }
}
