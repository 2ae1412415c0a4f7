namespace LidarGisBridge.Gdal;

/// <summary>GDAL is missing, or could not read or write something. The message is one sentence for the user.</summary>
internal sealed class GdalException(string message) : Exception(message);
