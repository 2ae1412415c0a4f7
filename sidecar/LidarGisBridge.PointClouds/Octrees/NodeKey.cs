using System.Globalization;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.PointClouds.Octrees;

/// <summary>A node of the octree that COPC and EPT share. Level 0 is the root cube.</summary>
internal readonly record struct NodeKey(int Level, int X, int Y, int Z)
{
    public NodeKey Parent => new(Level - 1, X >> 1, Y >> 1, Z >> 1);

    /// <summary>Reads EPT's spelling, level-x-y-z.</summary>
    public static NodeKey Parse(string text) =>
        text.Split('-')
            .Select(part => int.TryParse(part, CultureInfo.InvariantCulture, out int value) ? value : -1)
            .ToArray()
            is [>= 0 and var level, >= 0 and var x, >= 0 and var y, >= 0 and var z]
            ? new NodeKey(level, x, y, z)
            : throw new FormatException($"'{text}' is not the key of a node.");

    /// <summary>Bit 0 of the octant is the upper half in X, bit 1 in Y, bit 2 in Z.</summary>
    public NodeKey Child(int octant) =>
        new(Level + 1, 2 * X + (octant & 1), 2 * Y + (octant >> 1 & 1), 2 * Z + (octant >> 2));

    public Bounds BoundsIn(Bounds root)
    {
        double share = Math.ScaleB(1, -Level);
        double Along(double min, double max, int position) => min + (max - min) * share * position;
        return new Bounds(
            Along(root.MinX, root.MaxX, X),
            Along(root.MinY, root.MaxY, Y),
            Along(root.MinZ, root.MaxZ, Z),
            Along(root.MinX, root.MaxX, X + 1),
            Along(root.MinY, root.MaxY, Y + 1),
            Along(root.MinZ, root.MaxZ, Z + 1));
    }

    public override string ToString() => $"{Level}-{X}-{Y}-{Z}";
}
