namespace LidarGisBridge.Tests.Examples;

/// <summary>A folder with the files that the examples read, made once as tests/examples/inputs.txt says.</summary>
public sealed class ExampleInputs : Workspace
{
    public ExampleInputs()
    {
        string recipes = Path.Join(Repository.Root, "tests", "examples");
        File.Copy(Path.Join(recipes, "steps.json"), PathOf("steps.json"));
        new MadeUpFlight(RasterCount: 80) { RastersPerFile = 40, Noise = 60 }.Save(PathOf("flight"));
        int[][] waves = [.. Enumerable.Range(0, 250).Select(index => (int[])[5, 45, index, 45, 5])];
        WaveformFiles.Write(PathOf("waveforms.las"), "wdp", bits: 8, waves);
        foreach (string call in File.ReadLines(Path.Join(recipes, "inputs.txt")).Where(line => line is [not '#', ..]))
        {
            Run(call);
        }
    }

    internal void CopyTo(Workspace other) =>
        Array.ForEach(Listing(), name => File.Copy(PathOf(name), other.PathOf(name)));
}
