using LidarGisBridge.Buffers;
using LidarGisBridge.Host;
using LidarGisBridge.Host.CommandLine;

// On Windows .NET would write to a pipe or a file in the console's code page, which lacks most letters of other
// languages. A StreamWriter writes UTF-8, as on the other systems.
if (OperatingSystem.IsWindows() && Console.IsOutputRedirected)
{
    Console.SetOut(new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true });
}

if (OperatingSystem.IsWindows() && Console.IsErrorRedirected)
{
    Console.SetError(new StreamWriter(Console.OpenStandardError()) { AutoFlush = true });
}

Heap.Current = new OwnHeap();
return Commands.Run(args, Console.Out, Console.Error);
