namespace LidarGisBridge.Engine.Expressions;

/// <summary>What the user typed for a parameter, so that a message can point at a place in it.</summary>
internal sealed record ExpressionText(string Parameter, string Text)
{
    private const int ShownLength = 20;

    public UsageException Fail(int position, string problem)
    {
        string rest = Text[Math.Min(position, Text.Length)..].Trim().ReplaceLineEndings(" ");
        string shown = rest.Length > ShownLength ? $"{rest[..ShownLength]}..." : rest;
        string place = rest.Length == 0 ? "at its end" : $"at character {position + 1} ('{shown}')";
        return new UsageException($"In {Parameter}, {place}, {problem}") { Parameter = Parameter };
    }
}
