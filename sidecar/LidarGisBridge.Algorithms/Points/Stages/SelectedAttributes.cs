using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Points.Stages;

/// <summary>Keeps the attributes that lidR's letters name. Other fixed fields become 0, and other extras go.</summary>
internal sealed class SelectedAttributes : PointwiseStage
{
    private const string AllLetters = "tircnaupdeskwoCNRGBW0";

    private static readonly Dictionary<char, StandardAttribute> FixedByLetter = "tirncaupdeskwoCNR"
        .Zip([
            "gpstime", "Intensity", "ReturnNumber", "NumberOfReturns", "Classification", "ScanAngle", "UserData",
            "PointSourceID", "ScanDirectionFlag", "EdgeOfFlightline", "Synthetic_flag", "Keypoint_flag",
            "Withheld_flag", "Overlap_flag", "ScannerChannel", "NIR", "R",
        ])
        .ToDictionary(pair => pair.First, pair => StandardAttribute.Find(pair.Second)!);

    private readonly HashSet<char> letters;
    private readonly StandardAttribute[] cleared;

    /// <param name="letters">From <see cref="Parse"/>.</param>
    public SelectedAttributes(PointStage points, HashSet<char> letters)
        : base(points, PointFields.Returns | PointFields.Flags)
    {
        this.letters = letters;
        cleared = [.. FixedByLetter.Where(pair => !letters.Contains(pair.Key)).Select(pair => pair.Value)];
        Sets(cleared.Aggregate(
            letters.Contains('W') ? PointFields.None : PointFields.WavePacket, (all, next) => all | next.Field));
    }

    /// <summary>
    /// Null when a letter is unknown. In the result, R stands for all colour and 0 for extras after the ninth.
    /// </summary>
    public static HashSet<char>? Parse(string text)
    {
        var chosen = new HashSet<char>();
        bool removes = false;
        foreach (char letter in text.Where(letter => !char.IsWhiteSpace(letter)))
        {
            string? meant = letter switch
            {
                '*' => $"{AllLetters}123456789",
                '0' => "0123456789",
                'G' or 'B' => "R",
                '-' or 'x' or 'y' or 'z' => "",
                _ => char.IsAsciiDigit(letter) || AllLetters.Contains(letter, StringComparison.Ordinal)
                    ? $"{letter}"
                    : null,
            };
            if (meant is null)
            {
                return null;
            }

            chosen = [.. removes ? chosen.Except(meant) : chosen.Union(meant)];
            removes = letter == '-';
        }

        return chosen;
    }

    protected override LasHeader Amend(LasHeader header)
    {
        IEnumerable<ExtraAttribute> kept = ExtraAttributes.Of(header).Items
            .Where((_, index) => letters.Contains(index < 9 ? (char)('1' + index) : '0'));
        return new ExtraAttributes([.. kept]).ApplyTo(letters.Contains('W') ? header : header.WithoutWaveforms());
    }

    protected override PointSet Apply(Chunk chunk, PointSet points)
    {
        const PointFields Shared = PointFields.Returns | PointFields.Flags;
        PointSet result = points.View();
        result.Columns.Remove(Writes.Fields & ~Shared);
        result.Columns.AddZeros(Writes.Fields);
        result.Columns.Detach(Writes.Fields & Shared);
        foreach (StandardAttribute part in cleared.Where(attribute => Shared.HasFlag(attribute.Field)))
        {
            byte keptBits = (byte)~(((1 << part.Bits) - 1) << part.Shift);
            foreach (ref byte value in result.Columns.Bytes(part.Field))
            {
                value &= keptBits;
            }
        }

        return result;
    }
}
