using LidarGisBridge.Algorithms.Eaarl.Flights;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Eaarl;

namespace LidarGisBridge.Algorithms.Eaarl;

internal sealed class EaarlTimeOffset : Algorithm
{
    private const int MostChangesLogged = 20;

    private static readonly ChoiceParameter Mode = new("mode", "Mode", "report", "set", "adjust")
    {
        Help = "report lists the offsets; set makes them equal to offset; adjust adds offset to them, and needs no TLD "
            + "files.",
    };

    private static readonly NumberParameter Offset = new("offset", "Offset", NumberRange.Whole(-int.MaxValue))
    {
        Help = "Whole seconds, for set and adjust. A positive offset makes the rasters later.",
        Default = 0,
    };

    private static readonly OutputParameter Output = new("output", "Table or new index", ParameterKind.FileOutput)
    {
        Help = "For report, a .csv or a .gpkg; without it the table is shown. For set and adjust, the new .idx.",
    };

    private static readonly FeatureSchema Schema =
        new(GeometryKind.None, new("raster_number", FieldType.Integer), new("time_offset", FieldType.Integer));

    public override Declaration Declaration { get; } = new("eaarl_time_offset", "EAARL clock offset", Groups.Eaarl)
    {
        Help = """
            Shows or changes the correction of the sensor's clock that a flight's index holds. A raster's offset is its
            seconds in the index less those in its TLD file, and the other EAARL tools add it to every time.

            Changes go to a new index, which differs in nothing else.
            """,
        Example = "--input flight/flight.idx --mode adjust --offset -2 --output flight/corrected.idx",
        Tags = ["tld", "edb", "time", "usgs"],
        Reads = Reads.Nothing,
        Parameters =
        [
            FlightParameters.Input, FlightParameters.TldPath, Mode, Offset, FlightParameters.RasterStart,
            FlightParameters.RasterStop, Output,
        ],
    };

    public override void Build(Step step)
    {
        CheckCall(step);
        var reading = new FlightReading(step);
        if (step.Get(Mode) == "report")
        {
            step.Outputs.WriteTable(Output, Schema, () => Report(reading, step.Runtime));
        }
        else
        {
            step.Outputs.Write(
                Output, (stream, _) => EdbIndex.Rewrite(reading.Flight.Source, Change(reading, step), stream));
        }
    }

    private static void CheckCall(Step step)
    {
        bool reports = step.Get(Mode) == "report";
        if (reports && step.Get(Offset) != 0)
        {
            throw new UsageException("offset changes nothing in a report; choose the mode set or adjust.");
        }

        if (!reports && step.Arguments.Find(Output) is { } path
            && Path.GetExtension(path).ToUpperInvariant() is ".CSV" or ".GPKG")
        {
            throw Output.Refuse(path, $"an .idx file in the mode {step.Get(Mode)}");
        }
    }

    /// <summary>The offset is null where the raster cannot be read.</summary>
    private static IEnumerable<(int Number, long? Offset)> OffsetsOf(FlightReading reading) =>
        reading.Sweep(OffsetsIn).SelectMany(offsets => offsets);

    private static (int, long?)[] OffsetsIn(RasterRange range, List<FlightRaster> rasters)
    {
        (int, long?)[] offsets =
            [.. Enumerable.Range(range.First, range.Count).Select(number => (number, (long?)null))];
        rasters.ForEach(raster => offsets[raster.Number - range.First] = (raster.Number, raster.TimeOffset));
        return offsets;
    }

    private static IEnumerable<Feature> Report(FlightReading reading, IRuntime run)
    {
        long? last = null;
        int changes = 0;
        foreach ((int number, long? offset) in OffsetsOf(reading))
        {
            if (offset is not null && offset != last && ++changes <= MostChangesLogged)
            {
                run.Note($"From raster {number} the time offset is {offset} s.");
            }

            last = offset ?? last;
            yield return Feature.Of([], (long)number, offset);
        }

        if (changes > MostChangesLogged)
        {
            run.Note($"It changes {changes - MostChangesLogged:N0} more times; see the table.");
        }
    }

    private static EdbEntry[] Change(FlightReading reading, Step step)
    {
        long offset = (long)step.Get(Offset);
        IEnumerable<(int Number, long? Shift)> shifts = step.Get(Mode) == "set"
            ? OffsetsOf(reading).Select(raster => (raster.Number, offset - raster.Offset))
            : reading.Numbers.Select(number => (number, (long?)offset));

        EdbEntry[] entries = [.. reading.Flight.Index.Entries];
        int unknownCount = 0;
        foreach ((int number, long? shift) in shifts)
        {
            unknownCount += shift is null ? 1 : 0;
            long seconds = entries[number - 1].Seconds + (shift ?? 0);
            entries[number - 1] = seconds is >= 0 and <= uint.MaxValue
                ? entries[number - 1] with { Seconds = (uint)seconds }
                : throw Offset.Refuse($"{offset}", $"small enough to keep raster {number} between 1970 and 2106");
        }

        if (unknownCount > 0)
        {
            step.Warn($"{unknownCount:N0} rasters cannot be read, so they keep the offset that they had.");
        }

        return entries;
    }
}
