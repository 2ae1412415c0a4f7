namespace LidarGisBridge;

/// <summary>
/// An algorithm of your own; derive from <see cref="RasterAlgorithm"/> or <see cref="AttributeAlgorithm"/>. It sees one
/// chunk at a time with a buffer, on several threads at once, so it must keep nothing from one call to the next.
/// </summary>
public abstract class ChunkAlgorithm
{
    private protected ChunkAlgorithm()
    {
    }

    /// <summary>The attributes that it reads beside X, Y and Z. Nothing else is decoded.</summary>
    public virtual IReadOnlyList<string> Attributes => [];

    /// <summary>
    /// How far from a point or from a cell's edge other points can influence the result. If that holds, the result does
    /// not depend on tiles or chunks.
    /// </summary>
    public virtual double Reach => 0;

    /// <summary>
    /// Its settings as text. <c>resume</c> needs this, and reuses only the chunks that were computed with the same.
    /// </summary>
    public virtual string? Settings => null;
}

/// <summary>Makes a Float32 raster on the grid that all rasters of a survey share.</summary>
public abstract class RasterAlgorithm : ChunkAlgorithm
{
    /// <summary>In the units of the data.</summary>
    public abstract double CellSize { get; }

    /// <summary>The names of the bands.</summary>
    public abstract IReadOnlyList<string> Bands { get; }

    /// <summary>Sets the cells, which all start as NaN, meaning no value.</summary>
    public abstract void Compute(PointChunk points, RasterChunk cells);
}

/// <summary>Writes the points with one more attribute, a double.</summary>
public abstract class AttributeAlgorithm : ChunkAlgorithm
{
    /// <summary>The name of the new attribute: at most 32 ASCII characters.</summary>
    public abstract string Name { get; }

    /// <summary>
    /// Sets a value for each point. All start as NaN, meaning missing. Those of the buffer are dropped.
    /// </summary>
    public abstract void Compute(PointChunk points, Span<double> values);
}
