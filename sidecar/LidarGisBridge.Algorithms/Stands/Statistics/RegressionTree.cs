using System.Globalization;
using System.Runtime.CompilerServices;

namespace LidarGisBridge.Algorithms.Stands.Statistics;

/// <param name="Predictor">The predictor that it splits on; -1 in a leaf.</param>
/// <param name="Value">A leaf's prediction. In a split, values below it go on to the next node.</param>
/// <param name="Upper">In a split, the node to which the other values go.</param>
internal readonly record struct TreeNode(int Predictor, float Value, int Upper = 0);

/// <summary>
/// One tree of a random forest. Each split is followed by its lower branch and then by its upper one.
/// </summary>
internal sealed class RegressionTree(TreeNode[] nodes)
{
    private const char Below = '<';

    /// <summary>Reads what <see cref="ToString"/> writes.</summary>
    /// <exception cref="FormatException">The text is no whole tree over that many predictors.</exception>
    public static RegressionTree Parse(string text, int predictorCount)
    {
        TreeNode[] nodes = [.. text.Split(' ').Select(word => ParseNode(word, predictorCount))];
        var open = new Stack<int>();
        for (int index = 0; index < nodes.Length - 1; index++)
        {
            if (nodes[index].Predictor >= 0)
            {
                open.Push(index);
                continue;
            }

            int split = open.Count > 0 ? open.Pop() : throw new FormatException("A tree goes on after its last leaf.");
            nodes[split] = nodes[split] with { Upper = index + 1 };
        }

        return open.Count == 0 && nodes[^1].Predictor < 0
            ? new RegressionTree(nodes)
            : throw new FormatException("A tree lacks a branch.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Predict(ReadOnlySpan<double> predictors)
    {
        int index = 0;
        while (nodes[index] is { Predictor: >= 0 } split)
        {
            index = predictors[split.Predictor] < split.Value ? index + 1 : split.Upper;
        }

        return nodes[index].Value;
    }

    /// <summary>The nodes in order, such as <c>0&lt;12.5 80 310</c>.</summary>
    public override string ToString() => string.Join(
        ' ', nodes.Select(node => node.Predictor < 0 ? $"{node.Value}" : $"{node.Predictor}{Below}{node.Value}"));

    private static TreeNode ParseNode(string word, int predictorCount) => word.Split(Below) switch
    {
        [var value] => new TreeNode(-1, float.Parse(value, CultureInfo.InvariantCulture)),
        [var name, var value] when int.TryParse(name, out int predictor) && (uint)predictor < predictorCount =>
            new TreeNode(predictor, float.Parse(value, CultureInfo.InvariantCulture)),
        _ => throw new FormatException($"A tree has the unknown node {word}."),
    };
}
