namespace LidarGisBridge.PointClouds.Laz.Coding;

/// <summary>
/// One direction of LAZ's range coder (Isenburg 2013, "LASzip: lossless compression of LiDAR data").
/// </summary>
/// <remarks>
/// Each part of the format is written once, generic over this interface. Every method takes the value and returns it:
/// an encoder writes the argument, a decoder ignores it and returns what it reads. The JIT compiles a separate body for
/// each direction and drops the other's work, and the two directions cannot disagree.
/// </remarks>
internal interface ICoder
{
    /// <summary>
    /// A decoder must not load the value that it is about to replace in a column. A fresh page that is read before it
    /// is written faults twice, and the second fault interrupts every other thread.
    /// </summary>
    static abstract bool Encodes { get; }

    int Symbol(SymbolModel model, int symbol);

    /// <summary>The same stream, decoded faster where one symbol is far commoner than the rest.</summary>
    int UsualSymbol(SymbolModel model, int symbol);

    int Bit(BitModel model, int bit);

    /// <summary>A value of 1 to 19 bits, all equally likely.</summary>
    uint ShortRaw(int bitCount, uint raw);
}
