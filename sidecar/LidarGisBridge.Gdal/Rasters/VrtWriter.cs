using System.Text;
using System.Xml;

namespace LidarGisBridge.Gdal.Rasters;

/// <summary>A GeoTIFF within a mosaic, and the cells that it covers there.</summary>
/// <param name="Reference">Relative to the mosaic's file.</param>
internal sealed record MosaicTile(string Reference, long Column, long Row, long Width, long Height);

/// <summary>
/// Writes a virtual mosaic. GDAL's own builder would open every tile, and lose the band names, to learn what we know.
/// </summary>
internal static class VrtWriter
{
    private static readonly XmlWriterSettings Settings = new()
    {
        Encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        Indent = true,
        NewLineChars = "\n",
        OmitXmlDeclaration = true,
    };

    public static void Write(string path, RasterLayout layout, IReadOnlyList<MosaicTile> tiles)
    {
        using FileStream file = File.Create(path);
        using var xml = XmlWriter.Create(file, Settings);
        xml.WriteStartElement("VRTDataset");
        WriteAttributes(xml, ("rasterXSize", layout.Width), ("rasterYSize", layout.Height));
        if (layout.Crs is not null)
        {
            xml.WriteElementString("SRS", layout.Crs.Wkt);
        }

        xml.WriteElementString(
            "GeoTransform", $"{layout.West}, {layout.CellSize}, 0, {layout.North}, 0, {-layout.CellSize}");
        for (int band = 1; band <= layout.Bands.Count; band++)
        {
            xml.WriteStartElement("VRTRasterBand");
            WriteAttributes(xml, ("dataType", layout.Type), ("band", band));
            xml.WriteElementString("Description", layout.Bands[band - 1]);
            xml.WriteElementString("NoDataValue", $"{layout.NoData}");
            foreach (MosaicTile tile in tiles)
            {
                WriteSource(xml, tile, band, layout);
            }

            xml.WriteEndElement();
        }

        xml.WriteEndElement();
    }

    private static void WriteSource(XmlWriter xml, MosaicTile tile, int band, RasterLayout layout)
    {
        xml.WriteStartElement("ComplexSource");
        xml.WriteStartElement("SourceFilename");
        WriteAttributes(xml, ("relativeToVRT", 1));
        xml.WriteString(tile.Reference);
        xml.WriteEndElement();
        xml.WriteElementString("SourceBand", $"{band}");
        xml.WriteStartElement("SourceProperties");
        WriteAttributes(xml, ("RasterXSize", tile.Width), ("RasterYSize", tile.Height), ("DataType", layout.Type));
        WriteAttributes(xml, ("BlockXSize", GeoTiffWriter.TileSize), ("BlockYSize", GeoTiffWriter.TileSize));
        xml.WriteEndElement();
        WriteRectangle(xml, "SrcRect", tile with { Column = 0, Row = 0 });
        WriteRectangle(xml, "DstRect", tile);
        xml.WriteElementString("NODATA", $"{layout.NoData}");
        xml.WriteEndElement();
    }

    private static void WriteRectangle(XmlWriter xml, string name, MosaicTile cells)
    {
        xml.WriteStartElement(name);
        WriteAttributes(
            xml, ("xOff", cells.Column), ("yOff", cells.Row), ("xSize", cells.Width), ("ySize", cells.Height));
        xml.WriteEndElement();
    }

    private static void WriteAttributes(XmlWriter xml, params ReadOnlySpan<(string Name, object Value)> attributes)
    {
        foreach ((string name, object value) in attributes)
        {
            xml.WriteAttributeString(name, $"{value}");
        }
    }
}
