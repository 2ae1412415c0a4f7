using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Values;

/// <summary>The rectangle that one task owns.</summary>
/// <param name="PointCount">How many points it is expected to read, those of its buffer included.</param>
internal readonly record struct PlannedChunk(Box Core, long PointCount);
