using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.Crs;

/// <summary>The way from one coordinate system to another that PROJ picks, in easting, northing order.</summary>
internal sealed class Transformation : IDisposable
{
    private readonly nint handle;

    /// <param name="allowsBallpark">Whether PROJ may take a datum shift that it does not know as none.</param>
    public Transformation(CoordinateSystem source, CoordinateSystem target, bool allowsBallpark = true)
    {
        using var from = new SpatialReference(source.Wkt);
        using var to = new SpatialReference(target.Wkt);
        nint options = Osr.CreateOptions();
        _ = Osr.AllowBallpark(options, allowsBallpark ? 1 : 0);
        handle = Osr.CreateTransformation(from.Handle, to.Handle, options);
        Osr.DestroyOptions(options);
        if (handle != 0)
        {
            // GDAL reports it as an error that some systems have no WKT1, which it only tries.
            Cpl.ErrorReset();
        }

        GdalLibrary.Check(handle != 0, $"There is no way from {source} to {target}", "check both coordinate systems");
    }

    /// <summary>Whether one place can be transformed, which it then is.</summary>
    public static bool TryOne(
        CoordinateSystem source, CoordinateSystem target, ref double x, ref double y, bool allowsBallpark = true)
    {
        try
        {
            using var transformation = new Transformation(source, target, allowsBallpark);
            return transformation.TryApply(new Span<double>(ref x), new Span<double>(ref y), new double[1]);
        }
        catch (GdalException)
        {
            return false;
        }
    }

    /// <summary>Transforms in place, on one thread at a time. It fails when a point lies outside a system.</summary>
    public bool TryApply(Span<double> x, Span<double> y, Span<double> z)
    {
        int[] succeeded = new int[x.Length];
        _ = Osr.Transform(handle, x.Length, x, y, z, succeeded);
        Cpl.ErrorReset();
        return !succeeded.Contains(0);
    }

    public void Dispose() => Osr.DestroyTransformation(handle);
}
