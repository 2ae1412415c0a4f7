namespace LidarGisBridge.Engine.Catalog;

/// <summary>What the user gave for one parameter that takes point clouds.</summary>
/// <param name="Sources">Files, folders, patterns and addresses.</param>
/// <param name="JoinsFirst">Whether the files belong to the survey of the call's first input.</param>
internal sealed record PointInput(IReadOnlyList<string> Sources, bool JoinsFirst);
