using LidarGisBridge.Algorithms.Eaarl.Flights;
using LidarGisBridge.Algorithms.Pictures.Drawing;
using LidarGisBridge.Algorithms.Pictures.Stages;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Algorithms.Pictures;

internal sealed class DrawWaveform : Algorithm
{
    private const int PanelHeight = 400;

    private static readonly InputParameter Input = new("input", "LAS file or EAARL index", ParameterKind.File)
    {
        Help = "A .las or .laz with waveforms, or the .idx of an EAARL flight.",
        IsRequired = true,
    };

    private static readonly OutputParameter Output = Figure.Output("Waveforms");

    public override Declaration Declaration { get; } = new("draw_waveform", "Draw a waveform", Groups.Pictures)
    {
        Help = """
            Draws the recorded waveforms of one laser pulse, with their centroids. EAARL has the transmitted pulse and a
            return for each channel. LAS has only the return, on which the chosen point is marked too.

            A centroid is the centre of mass above the first sample. For EAARL returns it is that of the first samples,
            as in eaarl_export; for LAS, that of the samples that reach a tenth of the peak.
            """,
        Example = "--input flight/flight.idx --raster 10 --pulse 60 --output pulse.png",
        Tags = ["full waveform", "FWF", "EAARL", "centroid", "echo", "plot"],
        Reads = Reads.Nothing,
        Parameters =
        [
            Input, RecordedPulse.PointNumber, RecordedPulse.RasterNumber, RecordedPulse.PulseNumber,
            FlightParameters.TldPath, RecordedPulse.Limit, Output,
        ],
    };

    public override void Build(Step step) => Figure.Write(step, Output, () => Draw(RecordedPulse.Read(step, Input)));

    private static Panel[] Draw(RecordedPulse pulse)
    {
        Panel returns = Draw($"Return of {pulse.Name}", pulse.Returns, pulse.Quantity, 760);
        return pulse.Transmitted is null
            ? [returns]
            : [Draw("Transmitted", [pulse.Transmitted], pulse.Quantity, 300), returns];
    }

    private static Panel Draw(string title, Trace[] traces, string quantity, int width)
    {
        Box samples = Box.Around([.. traces.SelectMany(trace => trace.Samples), new Point2(0, 0), new Point2(1, 0)]);
        Box view = samples with { MaxY = samples.Height > 0 ? samples.MaxY + 0.05 * samples.Height : 1 };
        Panel panel = new Panel(title, view, width, PanelHeight).WithAxes("Time after the first sample (ns)", quantity);
        foreach ((int index, Trace trace) in traces.Index())
        {
            var color = Ramp.Hues.At((2.0 / 3 + (double)index / traces.Length) % 1);
            panel.Line(trace.Samples, color);
            panel.Key(trace.Name, color);
            foreach ((string name, double time) in trace.Marks.Where(mark => double.IsFinite(mark.Time)))
            {
                var ink = name == Trace.Centroid ? color * 0.6f : Ramp.Split(0xD1495B);
                panel.Line([new(time, view.MinY), new(time, view.MaxY)], ink, isDashed: true);
                panel.Key($"{name} {time:0.00} ns", ink);
            }
        }

        return panel;
    }
}
