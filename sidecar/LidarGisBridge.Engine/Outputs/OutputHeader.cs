using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Outputs;

internal static class OutputHeader
{
    /// <summary>Makes a header fit to be written, and warns of what merging its files does.</summary>
    /// <param name="header">As the stages and the output's format have left it.</param>
    /// <param name="isCopy">Whether the points are exactly those of one file.</param>
    public static LasHeader Complete(
        LasHeader header, PointStage points, IReadOnlyList<SurveyFile> files, RunContext run, bool isCopy = false)
    {
        if (points.IsGeoreferenced)
        {
            header = points.Survey.Crs.Complete(header);
        }

        if (!isCopy && ExtraAttributes.Of(header) is var attributes && attributes.Items.Any(item => item.HasRange))
        {
            header = new ExtraAttributes([.. attributes.Items.Select(item => item.WithoutRange())]).ApplyTo(header);
        }

        if (files.Count > 1 && header.Layout.Fields.HasFlag(PointFields.WavePacket))
        {
            run.Warn("Waveforms are not merged: the packets of the output still refer to those of each input file.");
        }

        if (files.DistinctBy(file => file.Header.GlobalEncoding & LasHeader.StandardGpsTimeBit).Count() > 1)
        {
            run.Warn(
                "Some files hold GPS times as seconds of the week and others as standard time; they are merged as they "
                + "are.");
        }

        return header with { Software = LasHeader.OwnSoftware };
    }
}
