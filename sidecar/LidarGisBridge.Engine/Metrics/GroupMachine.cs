using System.Runtime.CompilerServices;
using LidarGisBridge.Engine.Expressions;

namespace LidarGisBridge.Engine.Metrics;

/// <summary>
/// The registers of one thread, and the order in which to fill them. A group is gone through in slices that stay in the
/// processor's cache, once for each level of reductions: the mean first, then the deviations from it.
/// </summary>
internal sealed class GroupMachine
{
    private const int SliceLength = 512;

    private readonly Node[] nodes;
    private readonly Level[] levels;

    public GroupMachine(Instructions instructions, Func<string> newScratchFile)
    {
        string[] attributes = instructions.Attributes;
        nodes = new Node[instructions.All.Count];
        foreach ((int index, Instruction instruction) in instructions.All.Index())
        {
            nodes[index] = new Node(instruction, [.. instruction.Operands.Select(operand => nodes[operand])])
            {
                Attribute = Array.IndexOf(attributes, instruction.Attribute),
            };
            nodes[index].Result.Accumulator?.NewScratchFile = newScratchFile;
        }

        levels = [.. nodes.GroupBy(node => node.Instruction.Level).OrderBy(level => level.Key).Select(Plan)];
    }

    public double this[int instruction] => nodes[instruction].Result.Values[0];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(IGroup group, CancellationToken cancellation)
    {
        foreach (Level level in levels)
        {
            foreach (Node reduction in level.Reductions)
            {
                reduction.Result.Accumulator!.Begin(reduction.Arguments);
            }

            for (long first = 0; first < group.Count && level.Reductions.Length > 0; first += SliceLength)
            {
                cancellation.ThrowIfCancellationRequested();
                RunSlice(level, group, first);
            }

            Finish(level);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RunSlice(Level level, IGroup group, long first)
    {
        int length = (int)Math.Min(SliceLength, group.Count - first);
        foreach (Node node in group.Count <= SliceLength ? level.NewPerSlice : level.PerSlice)
        {
            if (node.Attribute >= 0)
            {
                group.Read(node.Attribute, first, node.Result.Resize(length));
            }

            node.Function?.Apply(node.Arguments, node.Result);
            node.Result.Accumulator?.Add(node.Arguments);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Finish(Level level)
    {
        foreach (Node reduction in level.Reductions)
        {
            reduction.Result.Values[0] = reduction.Result.Accumulator!.End();
        }

        foreach (Node node in level.Afterwards)
        {
            node.Function?.Apply(node.Arguments, node.Result);
            if (node.Result.Accumulator is { } ofList)
            {
                ofList.Begin(node.Arguments);
                ofList.Add(node.Arguments);
                node.Result.Values[0] = ofList.End();
            }
        }
    }

    private Level Plan(IEnumerable<Node> level)
    {
        Node[] reductions = [.. level.Where(node => node.ReducesPoints)];
        var needed = new HashSet<Node>(reductions);
        foreach (Node node in Enumerable.Reverse(nodes).Where(needed.Contains))
        {
            needed.UnionWith(node.Operands.Where(operand => operand.Instruction.Shape.OfPoints));
        }

        Node[] perSlice = [.. nodes.Where(needed.Contains)];
        Node[] fresh = [.. perSlice.Where(node => !node.IsPlanned)];
        Array.ForEach(fresh, node => node.IsPlanned = true);
        Node[] afterwards = [.. level.Where(
            node => node.Operands.Length > 0 && !node.ReducesPoints && !node.Instruction.Shape.OfPoints)];
        return new Level(reductions, perSlice, fresh, afterwards);
    }

    /// <param name="NewPerSlice">For a group of one slice, whose earlier vectors are still in their registers.</param>
    private sealed record Level(Node[] Reductions, Node[] PerSlice, Node[] NewPerSlice, Node[] Afterwards);

    private sealed class Node
    {
        public Node(Instruction instruction, Node[] operands)
        {
            (Instruction, Function, Operands) = (instruction, instruction.Function, operands);
            Arguments = [.. operands.Select(operand => operand.Result)];
            Result = new Register { Accumulator = instruction.Reduction?.Create() };
            Result.Resize(instruction.Shape == Shape.Single ? 1 : 0).Fill(instruction.Constant ?? 0);
        }

        public Instruction Instruction { get; }

        public Function? Function { get; }

        public Node[] Operands { get; }

        public Register[] Arguments { get; }

        public Register Result { get; }

        public int Attribute { get; init; }

        public bool IsPlanned { get; set; }

        public bool ReducesPoints => Result.Accumulator is not null && Operands[0].Instruction.Shape.OfPoints;
    }
}
