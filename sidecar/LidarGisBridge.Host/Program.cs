using LidarGisBridge.Buffers;
using LidarGisBridge.Host;
using LidarGisBridge.Host.CommandLine;

Heap.Current = new OwnHeap();
return Commands.Run(args, Console.Out, Console.Error);
