namespace LidarGisBridge.PointClouds.Eaarl;

/// <summary>What one reading of a flight had to leave out, by file. Any thread may add to it.</summary>
internal sealed class FlightDamage(Flight flight)
{
    private readonly Lock gate = new();
    private readonly SortedDictionary<string, (long Lost, long Cut, long Pulses)> byFile = new(StringComparer.Ordinal);
    private readonly SortedSet<string> missingFiles = new(StringComparer.Ordinal);
    private readonly List<string> otherFaults = [];
    private long inMissingFiles;
    private long inNoFile;

    public long RastersRead { get; private set; }

    /// <param name="name">Null when the index has no name for the file.</param>
    public void AddMissing(string? name, int rasterCount)
    {
        lock (gate)
        {
            if (name is null)
            {
                inNoFile += rasterCount;
                return;
            }

            missingFiles.Add(name);
            inMissingFiles += rasterCount;
        }
    }

    public void Add(string file, int wantedCount, List<FlightRaster> read)
    {
        int cut = read.Count(raster => raster.Record.LostPulses > 0);
        long pulses = read.Sum(raster => (long)raster.Record.LostPulses);
        lock (gate)
        {
            RastersRead += read.Count;
            (long Lost, long Cut, long Pulses) before = byFile.GetValueOrDefault(file);
            byFile[file] = (before.Lost + wantedCount - read.Count, before.Cut + cut, before.Pulses + pulses);
        }
    }

    public void Add(string fault)
    {
        lock (gate)
        {
            otherFaults.Add(fault);
        }
    }

    /// <summary>A sentence for each fault, once the reading is over.</summary>
    public IEnumerable<string> Describe()
    {
        if (missingFiles.Count > 0)
        {
            string names = missingFiles.Min + (missingFiles.Count > 1 ? $" and {missingFiles.Count - 1:N0} more" : "");
            yield return $"{inMissingFiles:N0} rasters are in TLD files that are not in {flight.Folder} ({names}); "
                + "set tld_path to their folder.";
        }

        if (inNoFile > 0)
        {
            yield return $"{flight.Source.Name} names no file for {inNoFile:N0} rasters; make it again with "
                + "eaarl_index.";
        }

        foreach (string fault in byFile.Where(file => file.Value != default).Select(Describe).Concat(otherFaults))
        {
            yield return fault;
        }
    }

    private static string Describe(KeyValuePair<string, (long Lost, long Cut, long Pulses)> file)
    {
        (long lost, long cut, long pulses) = file.Value;
        string?[] losses =
        [
            lost > 0 ? $"{lost:N0} rasters are not where the index says" : null,
            cut > 0 ? $"{cut:N0} rasters break off, which loses {pulses:N0} pulses" : null,
        ];
        return $"{file.Key} is damaged ({string.Join(", and ", losses.OfType<string>())}); copy or download it again"
            + (lost > 0 ? ", or make a new index with eaarl_index." : ".");
    }
}
