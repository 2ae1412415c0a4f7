using System.Numerics;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.Geometry.Spatial;

namespace LidarGisBridge.Algorithms.Pictures.Drawing;

/// <summary>One pixel of a mark, from the mark's centre.</summary>
/// <param name="Light">From 0 for black to 1 for the mark's own colour.</param>
internal readonly record struct Speck(int Right, int Down, double Nearness, float Light = 1);

/// <summary>
/// Pixels that each show the nearest mark. Places are given as seen: X to the right, Y up and Z towards the viewer.
/// </summary>
internal sealed class Scene(Box view, int width, int height)
{
    private readonly double[] nearness = [.. Enumerable.Repeat(double.NegativeInfinity, width * height)];
    private readonly Vector3[] colors = new Vector3[width * height];

    public double PixelSize => view.Width / width;

    /// <param name="radius">In pixels.</param>
    public Speck[] Ball(double radius)
    {
        int reach = (int)radius;
        IEnumerable<int> offsets = Enumerable.Range(-reach, 2 * reach + 1);
        return
        [
            .. from right in offsets
               from down in offsets
               let rest = radius * radius - right * right - down * down
               where rest >= 0
               select new Speck(right, down, Math.Sqrt(rest) * PixelSize),
        ];
    }

    /// <summary>Of marks that are equally near the first stays, so they must come in a repeatable order.</summary>
    public void Draw(Point3 seen, Speck[] mark, Vector3 color)
    {
        int centerColumn = (int)Math.Floor((seen.X - view.MinX) / PixelSize);
        int centerRow = (int)Math.Floor((view.MaxY - seen.Y) / view.Height * height);
        foreach (Speck speck in mark)
        {
            (int column, int row) = (centerColumn + speck.Right, centerRow + speck.Down);
            int index = row * width + column;
            if ((uint)column < width && (uint)row < height && seen.Z + speck.Nearness > nearness[index])
            {
                (nearness[index], colors[index]) = (seen.Z + speck.Nearness, color * speck.Light);
            }
        }
    }

    public Bitmap ToBitmap(bool isShaded)
    {
        var picture = new Bitmap(width, height);
        for (int index = 0; index < nearness.Length; index++)
        {
            if (double.IsFinite(nearness[index]))
            {
                (int row, int column) = Math.DivRem(index, width);
                picture.Set(column, row, colors[index] * (isShaded ? LightAt(column, row) : 1));
            }
        }

        return picture;
    }

    /// <summary>
    /// Eye-dome lighting (Boucheny 2009): a pixel is darker the further it lies behind its neighbours.
    /// </summary>
    private float LightAt(int column, int row)
    {
        const double PixelsForFullShade = 40;
        double own = nearness[row * width + column];
        double Behind(int right, int down)
        {
            int index = Math.Clamp(row + down, 0, height - 1) * width + Math.Clamp(column + right, 0, width - 1);
            return Math.Clamp((nearness[index] - own) / PixelSize / PixelsForFullShade, 0, 1);
        }

        return (float)Math.Exp(-0.3 * (Behind(-1, 0) + Behind(1, 0) + Behind(0, -1) + Behind(0, 1)));
    }
}
