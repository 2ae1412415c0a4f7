using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Stages;

namespace LidarGisBridge.Tests.Support;

internal static class EngineChecks
{
    /// <summary>Every test that runs an algorithm also checks that its stages read no further than they said.</summary>
    [ModuleInitializer]
    public static void SwitchOn() => Chunk.ChecksReach = true;
}
