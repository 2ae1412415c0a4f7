LidarGisBridge.Benchmarks.CodecBenchmark.Run(args[0]);
