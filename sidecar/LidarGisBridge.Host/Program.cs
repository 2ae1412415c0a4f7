using LidarGisBridge.Host.CommandLine;

return Commands.Run(args, Console.Out, Console.Error);
