using System.Globalization;
using System.Text;
using LidarGisBridge.Algorithms.Eaarl.Flights;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl;

internal sealed class EaarlExport : Algorithm
{
    private const double Undefined = -1;

    private static readonly FlagParameter RemoveFailed = PulseRules.RemoveFailedThresholds(byDefault: false);

    private static readonly NumberParameter TransmitClean =
        new("tx_clean", "First transmit sample to clean", NumberRange.Whole(0))
        {
            Help = "This transmit sample, counted from 1, and all later ones take the value of the first; 0 cleans "
                + "none.",
            Default = 0,
            IsAdvanced = true,
        };

    private static readonly FlagParameter Waveforms = new("waveforms", "Include the samples")
    {
        Help = "Write the columns tx and rx, with the samples separated by spaces.",
        Default = true,
    };

    private static readonly OutputParameter Output = new("output", "Waveforms", ParameterKind.TableOutput)
    {
        Help = "A .csv or a .gpkg.",
        IsRequired = true,
        Style = "table",
    };

    private static readonly Field[] Measures =
    [
        new("raster_number", FieldType.Integer),
        new("pulse_number", FieldType.Integer),
        new("channel", FieldType.Integer),
        new("time", FieldType.Real),
        new("digitizer", FieldType.Integer),
        new("scan_angle", FieldType.Real),
        new("range", FieldType.Integer),
        new("thresh_tx", FieldType.Integer),
        new("thresh_rx", FieldType.Integer),
        new("bias_tx", FieldType.Integer),
        new("bias_rx", FieldType.Integer),
        new("tx_length", FieldType.Integer),
        new("rx_length", FieldType.Integer),
        new("tx_pos", FieldType.Real),
        new("rx_pos", FieldType.Real),
    ];

    public override Declaration Declaration { get; } = new("eaarl_export", "Export EAARL waveforms", Groups.Eaarl)
    {
        Help = """
            Writes the raw waveforms of a flight as a table, with a row for each raster, pulse and channel. A row has
            the pulse's time, scan angle, range and flags, and the centroids tx_pos and rx_pos, which are -1 where
            undefined.

            The table is several times as large as the TLD files, so choose some rasters or a span of time.
            """,
        Example = "--input flight/flight.idx --raster-start 10 --raster-stop 12 --output waveforms.csv",
        Tags = ["tld", "edb", "waveform", "centroid", "usgs"],
        Reads = Reads.Nothing,
        Parameters =
        [
            FlightParameters.Input, FlightParameters.TldPath, .. FlightParameters.Selection, RemoveFailed,
            .. PulseRules.Parameters, TransmitClean, Waveforms, Output,
        ],
    };

    public override void Build(Step step)
    {
        var reading = new FlightReading(step);
        var rules = new PulseRules(step.Arguments, RemoveFailed, (int)step.Get(TransmitClean));
        bool hasSamples = step.Get(Waveforms);
        Field[] fields = hasSamples ? [.. Measures, new("tx", FieldType.Text), new("rx", FieldType.Text)] : Measures;

        // Rows are made as they are written. Made ahead on other threads, they would outlive collections and pile up.
        step.Outputs.Write(Output, new FeatureSchema(GeometryKind.None, fields), () => reading
            .Sweep((_, rasters) => rasters)
            .SelectMany(rasters => rasters)
            .SelectMany(raster => RowsOf(raster, rules, hasSamples)));
    }

    private static IEnumerable<Feature> RowsOf(FlightRaster raster, PulseRules rules, bool hasSamples)
    {
        foreach ((int index, TldPulse pulse) in raster.Record.Pulses.Index().Where(each => !rules.Removes(each.Item)))
        {
            string? transmitted = hasSamples ? Spell(pulse.Transmit, rules.CleanLength) : null;
            (int first, int last) = rules.ChannelsOf(pulse);
            for (int channel = first; channel <= last; channel++)
            {
                object?[] values = Measure(raster, index, channel, rules);
                yield return Feature.Of(
                    [], hasSamples ? [.. values, transmitted, Spell(pulse.ReturnOf(channel))] : values);
            }
        }
    }

    private static object?[] Measure(FlightRaster raster, int index, int channel, PulseRules rules)
    {
        TldPulse pulse = raster.Record.Pulses[index];
        return
        [
            (long)raster.Number,
            index + 1L,
            (long)channel,
            raster.TimeOf(pulse),
            (long)raster.Record.Digitizer,
            pulse.ScanCounts * TldPulse.DegreesPerCount,
            (long)pulse.Range,
            pulse.FailedTransmitThreshold ? 1L : 0L,
            pulse.FailedReturnThreshold ? 1L : 0L,
            (long)pulse.TransmitBias,
            (long)pulse.BiasOf(channel),
            (long)pulse.Transmit.Length,
            (long)pulse.ReturnOf(channel).Length,
            OrUndefined(rules.TransmitCentroid(pulse)),
            OrUndefined(rules.UsedPartOf(pulse.ReturnOf(channel)).Centroid()),
        ];
    }

    private static double OrUndefined(double centroid) => double.IsNaN(centroid) ? Undefined : centroid;

    private static string Spell(Waveform waveform, int cleanLength = int.MaxValue)
    {
        var text = new StringBuilder(4 * waveform.Length);
        for (int index = 0; index < waveform.Length; index++)
        {
            text.Append(index > 0 ? " " : "");
            text.Append(CultureInfo.InvariantCulture, $"{waveform[index < cleanLength ? index : 0]}");
        }

        return text.ToString();
    }
}
