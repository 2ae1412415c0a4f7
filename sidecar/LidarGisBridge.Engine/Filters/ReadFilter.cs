using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Filters;

/// <summary>The value of <c>filter</c>, such as <c>-keep_first -drop_class 7 -translate_z 2</c>.</summary>
internal sealed class ReadFilter
{
    private const string EitherWord = "-filter_and";
    private const string BothWord = "-filter_or";
    private const string ChoiceWord = "-filtered_transform";

    /// <summary>The flags are limited, because criteria nest as deep as there are flags.</summary>
    private const int MostFlags = 200;

    private readonly List<Criterion> inside = [];
    private readonly List<Criterion> criteria = [];
    private readonly List<(TransformFlag Flag, FlagValues Values)> transforms = [];

    public ReadFilter(string text)
    {
        Text = text;
        var words = new Queue<string>(text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        for (int count = 1; words.TryDequeue(out string? word); count++)
        {
            Add(count <= MostFlags ? word : throw Refuse($"there are over {MostFlags} flags; use fewer"), words);
        }

        Criterion = inside.Concat(criteria).DefaultIfEmpty().Aggregate((all, next) => new Both(all!, next!));
    }

    public string Text { get; }

    /// <summary>The condition of the flags. It is null when they only transform.</summary>
    public Criterion? Criterion { get; }

    public IReadOnlyList<(TransformFlag Flag, FlagValues Values)> Transforms => transforms;

    /// <summary>Whether all points stay, and the criterion only chooses those that are transformed.</summary>
    public bool KeepsAll { get; private set; }

    /// <summary>The box that holds all points that the filter keeps.</summary>
    public Box Region => Criterion is null || KeepsAll || MovesInPlan ? Box.Everything : Criterion.Region;

    /// <summary>Whether it is a condition on each point by itself.</summary>
    public bool IsCondition => transforms.Count == 0 && !KeepsAll && Criterion is { IsSequential: false };

    /// <summary>Whether it takes a <see cref="FilteredDataset"/>, not being one condition for all files.</summary>
    public bool RewritesFiles =>
        !IsCondition || Criterion!.Flags.Any(flag => flag is ConditionFlag { DependsOnFile: true });

    private bool MovesInPlan => transforms.Any(each => each.Flag.Attributes.Any(name => name is "X" or "Y"));

    private static UsageException Refuse(string fault) => Common.Filter.Error($"In filter, {fault}.");

    private static Flag Find(string name) => FlagTable.ByName.GetValueOrDefault(name) ?? throw Common.Filter.Error(
        $"filter has no flag {name}; " + Spelling.Suggest(
            name, [.. FlagTable.ByName.Keys, EitherWord, BothWord, ChoiceWord], "the manual lists them"));

    private static FlagValues TakeNumbers(Queue<string> words, string name, Flag flag)
    {
        var numbers = new List<double>();
        while (words.TryPeek(out string? word) && NumberRange.Any.TryParse(word, out double number))
        {
            numbers.Add(numbers.Count > 0 || flag.Range.TryParse(word, out _)
                ? number
                : throw Refuse($"{name} is followed by {word}; give it {flag.Range}"));
            words.Dequeue();
        }

        (int least, int most) = flag.Count == Flag.Many ? (1, int.MaxValue) : (flag.Count, flag.Count + flag.Optional);
        string expected = flag.Count == Flag.Many ? "one or more" : $"{flag.Count}";
        return numbers.Count >= least && numbers.Count <= most
            ? new FlagValues(name, [.. numbers])
            : throw Refuse($"{name} is followed by {numbers.Count} numbers; give it {expected}, separated by spaces");
    }

    private void Add(string word, Queue<string> words)
    {
        if (word is EitherWord or BothWord)
        {
            Join(word);
        }
        else if (word == ChoiceWord)
        {
            KeepsAll = true;
        }
        else
        {
            Add(Find(word), TakeNumbers(words, word, Find(word)));
        }
    }

    private void Add(Flag flag, FlagValues values)
    {
        bool Pools(Flag other) => ReferenceEquals(other, FlagTable.ByName["-keep_class"]);
        if (flag is TransformFlag transform)
        {
            transforms.Add((transform, values));
        }
        else if (Pools(flag) && criteria is [.., OneFlag last] && Pools(last.Flag))
        {
            criteria[^1] = new OneFlag(flag, values with { All = [.. last.Values.All, .. values.All] });
        }
        else
        {
            (values.Name.StartsWith("-inside", StringComparison.Ordinal) ? inside : criteria)
                .Add(new OneFlag(flag, values));
        }
    }

    /// <summary>The two words speak of dropping: a point is dropped by both flags, or by either.</summary>
    private void Join(string word)
    {
        if (criteria is not [.., var first, var second])
        {
            throw Refuse($"{word} joins the two flags before it, but there are fewer; put it after them");
        }

        criteria.RemoveRange(criteria.Count - 2, 2);
        criteria.Add(word == EitherWord ? new Either(first, second) : new Both(first, second));
    }
}
