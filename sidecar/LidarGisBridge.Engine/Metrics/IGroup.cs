namespace LidarGisBridge.Engine.Metrics;

/// <summary>The points of one group, as far as a formula is concerned.</summary>
internal interface IGroup
{
    long Count { get; }

    /// <param name="attribute">Its place in the formula's list of attributes.</param>
    void Read(int attribute, long first, Span<double> values);

    /// <summary>Returns one attribute of all points.</summary>
    double[] ReadAll(int attribute)
    {
        double[] values = new double[Count];
        Read(attribute, 0, values);
        return values;
    }

    /// <summary>Lists each point's first attributes, in an array that is used again for the next point.</summary>
    IEnumerable<double[]> Rows(int attributeCount)
    {
        const int SliceLength = 256;
        double[] slices = new double[attributeCount * SliceLength];
        double[] row = new double[attributeCount];
        for (long point = 0; point < Count; point++)
        {
            for (int attribute = 0; attribute < attributeCount; attribute++)
            {
                if (point % SliceLength == 0)
                {
                    Read(attribute, point, slices.AsSpan(
                        attribute * SliceLength, (int)Math.Min(SliceLength, Count - point)));
                }

                row[attribute] = slices[attribute * SliceLength + point % SliceLength];
            }

            yield return row;
        }
    }
}
