using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Files;

internal sealed class ConvertPoints : Algorithm
{
    private static readonly ChoiceParameter Version = new("version", "LAS version", "1.0", "1.1", "1.2", "1.3", "1.4")
    {
        Help = "By default that of the input, or the first that has point_format.",
        HasNoDefault = true,
    };

    private static readonly NumberParameter Format =
        new("point_format", "Point format", NumberRange.Whole(0, PointLayout.LastFormat))
        {
            Help = "Fields that it lacks are dropped, and new ones are 0. By default that of the input.",
        };

    private static readonly NumbersParameter Scale = new("scale", "Scale", new NumberRange(1e-12, 1e6), 1, 3)
    {
        Help = "The precision of the coordinates: one number, or x,y,z.",
        IsAdvanced = true,
    };

    private static readonly NumbersParameter Offset = new("offset", "Offset", new NumberRange(-1e12, 1e12), 3)
    {
        Help = "x,y,z. By default that of the input, moved only if the points would not fit a finer scale.",
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Converted points");

    public override Declaration Declaration { get; } = new("convert", "Convert or merge point clouds", Groups.Files)
    {
        Help = """
            Writes points as LAS, LAZ, COPC or EPT, merged or file by file. Without further parameters a file's records
            stay byte for byte and in order, except that COPC and EPT sort them into levels of detail.

            Files that are merged may differ in version, point format, scale and extra attributes. The result takes a
            layout that loses nothing.
            """,
        Example = "--input tiles --output survey.copc.laz",
        Tags = ["writeLAS", "laszip", "las2las", "merge", "compress", "COPC", "EPT", "las_rescale", "las_reoffset"],
        AcceptsEmpty = true,
        Parameters = [Version, Format, Scale, Offset, Output],
    };

    public override void Build(Step step)
    {
        bool changesValues = step.Has(Format) || step.Has(Scale) || step.Has(Offset);
        step.Outputs.Write(Output, changesValues || step.Has(Version)
            ? new HeaderEdit(step.Points, header => Rescale(step, Reformat(step, header))) { IsLossy = changesValues }
            : step.Points);
    }

    private static LasHeader Reformat(Step step, LasHeader header)
    {
        PointLayout layout = step.Has(Format) ? header.Layout with { Format = (int)step.Get(Format) } : header.Layout;
        int version = step.Has(Version) ? step.Get(Version)[^1] - '0' : Math.Max(header.Version, layout.FirstVersion);
        if (version < layout.FirstVersion)
        {
            throw Version.Error(
                $"version 1.{version} has no point format {layout.Format}; choose 1.{layout.FirstVersion} or another "
                + "point_format.");
        }

        header = header with { Version = version, Layout = layout };
        if (!layout.Fields.HasFlag(PointClouds.Columns.PointFields.WavePacket))
        {
            header = header.WithoutWaveforms();
        }

        if (version >= 4)
        {
            return header;
        }

        // Without the bit, keys that the file also has would count instead of the text.
        bool losesWkt = (header.GlobalEncoding & LasHeader.WktBit) != 0;
        header = header with { GlobalEncoding = header.GlobalEncoding & ~LasHeader.WktBit };
        return losesWkt && step.Crs.System is { } system ? SurveyCrs.Assign(header, system) : header;
    }

    private static LasHeader Rescale(Step step, LasHeader header)
    {
        Axis Choose(int index, Axis axis, double min, double max)
        {
            axis = step.Has(Scale) && step.Get(Scale) is var scales
                ? axis with { Scale = scales[index % scales.Length] }
                : axis;
            return step.Has(Offset)
                ? axis with { Offset = step.Get(Offset)[index] }
                : CommonLattice.Place(axis, min, max);
        }

        Bounds box = header.Bounds;
        return !step.Has(Scale) && !step.Has(Offset) ? header : header with
        {
            X = Choose(0, header.X, box.MinX, box.MaxX),
            Y = Choose(1, header.Y, box.MinY, box.MaxY),
            Z = Choose(2, header.Z, box.MinZ, box.MaxZ),
        };
    }
}
