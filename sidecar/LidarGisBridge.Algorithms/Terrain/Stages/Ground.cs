using LidarGisBridge.Algorithms.Surfaces;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Terrain.Stages;

/// <summary>The ground under points: a surface through the ground points, or a terrain raster.</summary>
internal sealed class Ground : Stage
{
    public static readonly NumbersParameter Classes = new("use_class", "Ground classes", NumberRange.Whole(0, 255))
    {
        Help = "The classes taken as ground; by default ground and water.",
        Default = [PointClasses.Ground, PointClasses.Water],
        Suggestions =
        [
            ("2", "Ground"), ("8", "Model key points"), ("9", "Water"), ("10", "Rail"), ("11", "Road surface"),
            ("17", "Bridge deck"), ("20", "Ignored ground"),
        ],
    };

    private readonly RasterStage? cells;

    /// <param name="cells">If given, a point takes the value of its cell, and only failing that one from the
    /// surface.</param>
    public Ground(Surface surface, RasterStage? cells = null)
    {
        (Surface, this.cells) = (surface, cells);
        Reads(surface);
        if (cells is not null)
        {
            Reads(cells);
        }
    }

    public Surface Surface { get; }

    /// <summary>Steps that ask for the same surface share it.</summary>
    public static Surface SurfaceOf(Step step, PointStage points, double[] classes, Interpolation interpolation) =>
        step.GetOrAdd(
        (typeof(Surface), points, string.Join(',', classes), interpolation),
        () => new Surface(points.Where(PointFilter.OfClasses(classes)), interpolation)
        {
            WhenEmpty =
                $"The input has no ground points (class {string.Join(" or ", classes)}); run classify_ground "
                + "first.",
        });

    /// <summary>
    /// Sets the elevations, in steps of the points' Z. Returns the points that could not be interpolated.
    /// </summary>
    public List<int> Under(Chunk chunk, PointSet points, Span<double> elevations)
    {
        if (cells is null && Surface.Lattice == points.Lattice)
        {
            return Surface.Evaluate(chunk, new PointQueries(points), elevations, usesNearest: true);
        }

        elevations.Fill(double.NaN);
        cells?.Sample(chunk, points, elevations);
        var missing = new List<int>();
        for (int index = 0; index < elevations.Length; index++)
        {
            elevations[index] = points.Lattice.Z.ToSteps(elevations[index]);
            if (double.IsNaN(elevations[index]))
            {
                missing.Add(index);
            }
        }

        return Interpolate(chunk, points, missing, elevations);
    }

    private List<int> Interpolate(Chunk chunk, PointSet points, List<int> chosen, Span<double> elevations)
    {
        using var heights = new PooledArray<double>(chosen.Count);
        var queries = new ListedQueries(chosen.Select(points.PositionOf), Surface.Lattice);
        List<int> open = Surface.Evaluate(chunk, queries, heights.Span, usesNearest: true);
        for (int index = 0; index < chosen.Count; index++)
        {
            elevations[chosen[index]] = points.Lattice.Z.ToSteps(Surface.Lattice.Z.ToCoordinate(heights.Span[index]));
        }

        return open.ConvertAll(index => chosen[index]);
    }
}
