using System.Security;

namespace LidarGisBridge.Gdal.Rasters;

/// <summary>A GeoTIFF within a mosaic, and the cells that it covers there.</summary>
/// <param name="Reference">Relative to the mosaic's file.</param>
internal sealed record MosaicTile(string Reference, long Column, long Row, long Width, long Height);

/// <summary>
/// Writes a virtual mosaic. GDAL's own builder would open every tile, and lose the band names, to learn what we know.
/// </summary>
internal static class VrtWriter
{
    public static void Write(string path, RasterLayout layout, IReadOnlyList<MosaicTile> tiles)
    {
        using StreamWriter xml = File.CreateText(path);
        xml.WriteLine($"""<VRTDataset rasterXSize="{layout.Width}" rasterYSize="{layout.Height}">""");
        if (layout.Crs is not null)
        {
            xml.WriteLine($"  <SRS>{SecurityElement.Escape(layout.Crs.Wkt)}</SRS>");
        }

        xml.WriteLine(
            $"  <GeoTransform>{layout.West}, {layout.CellSize}, 0, {layout.North}, 0, "
            + $"{-layout.CellSize}</GeoTransform>");
        for (int band = 1; band <= layout.Bands.Count; band++)
        {
            xml.WriteLine($"""  <VRTRasterBand dataType="{layout.Type}" band="{band}">""");
            xml.WriteLine($"    <Description>{SecurityElement.Escape(layout.Bands[band - 1])}</Description>");
            xml.WriteLine($"    <NoDataValue>{layout.NoData}</NoDataValue>");
            foreach (MosaicTile tile in tiles)
            {
                xml.WriteLine(SourceOf(tile, band, layout));
            }

            xml.WriteLine("  </VRTRasterBand>");
        }

        xml.WriteLine("</VRTDataset>");
    }

    private static string SourceOf(MosaicTile tile, int band, RasterLayout layout) => $"""
            <ComplexSource>
              <SourceFilename relativeToVRT="1">{SecurityElement.Escape(tile.Reference)}</SourceFilename>
              <SourceBand>{band}</SourceBand>
              <SourceProperties RasterXSize="{tile.Width}" RasterYSize="{tile.Height}" DataType="{layout.Type}"
                BlockXSize="{GeoTiffWriter.TileSize}" BlockYSize="{GeoTiffWriter.TileSize}"/>
              <SrcRect xOff="0" yOff="0" xSize="{tile.Width}" ySize="{tile.Height}"/>
              <DstRect xOff="{tile.Column}" yOff="{tile.Row}" xSize="{tile.Width}" ySize="{tile.Height}"/>
              <NODATA>{layout.NoData}</NODATA>
            </ComplexSource>
        """;
}
