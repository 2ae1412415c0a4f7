using LidarGisBridge.Algorithms.Trees.Automatic;
using LidarGisBridge.Algorithms.Trees.Stages;
using LidarGisBridge.Engine.Expressions;

namespace LidarGisBridge.Algorithms.Trees;

/// <summary>The parameters that choose how tree tops are found, and one set of their values.</summary>
internal sealed record TopChoice(string Window, double Smoothing = 0, double Sensitivity = 1)
{
    public const string Auto = "auto";

    public static readonly TextParameter WindowParameter = new("ws", "Window size", ParameterKind.Expression)
    {
        Help = "The diameter of the window in which a top is the highest point: a number, or an expression such as "
            + "0.07*Z + 3. A smaller one finds more trees, and more false ones. auto needs no choice: it gives the "
            + "tops of segment_trees, which suits itself to the crowns at each place.",
        Default = Auto,
        Unit = Unit.Length,
    };

    public static readonly NumberParameter SmoothingParameter = new("smoothing", "Smoothing", NumberRange.NotNegative)
    {
        Help = "For a given window: the standard deviation of a Gaussian that smooths the canopy first, so that "
            + "branches are not taken for trees. Its peaks then compete within the window, and each top is "
            + "still a point with its own height.",
        Default = 0,
        Unit = Unit.Length,
        IsAdvanced = true,
    };

    public static readonly NumberParameter SensitivityParameter = new(
        "sensitivity", "Sensitivity", new NumberRange(0.25, 4))
    {
        Help = "For the automatic method. Above 1 it finds more trees, and more false ones; below 1 only the clearer "
            + "ones.",
        Default = 1,
        IsAdvanced = true,
    };

    /// <summary>What the first buffer is sized for, when the window's size varies.</summary>
    private const double UsualWindow = 8;

    public static Parameter[] Parameters => [WindowParameter, SmoothingParameter, SensitivityParameter];

    public bool IsAutomatic => Window.Equals(Auto, StringComparison.OrdinalIgnoreCase);

    public static TopChoice Of(Step step)
    {
        var choice =
            new TopChoice(step.Get(WindowParameter), step.Get(SmoothingParameter), step.Get(SensitivityParameter));
        return choice switch
        {
            { IsAutomatic: true, Smoothing: > 0 } =>
                throw SmoothingParameter.Error("smoothing needs a window; give ws a size, or leave smoothing out."),
            { IsAutomatic: false, Sensitivity: not 1 } =>
                throw SensitivityParameter.Error("sensitivity is for ws auto; leave one of the two out."),
            _ => choice,
        };
    }

    /// <param name="unitLength">The metres in one unit of X and Y.</param>
    public string Describe(double unitLength)
    {
        if (IsAutomatic)
        {
            return AutomaticTops.Description + (Sensitivity == 1 ? "" : $", at a sensitivity of {Sensitivity}");
        }

        string window = NumberRange.Any.TryParse(Window, out double size)
            ? $"{size * unitLength:0.#} m"
            : $"{Window}, in the units of the survey";
        return $"The highest point in a window of {window}"
            + (Smoothing == 0 ? "" : $", after smoothing by {Smoothing * unitLength:0.##} m");
    }

    /// <param name="isSquare">Whether a window is a square instead of a circle.</param>
    public TreeTops Find(PointStage heights, TopRequest request, bool isSquare = false)
    {
        if (IsAutomatic)
        {
            return new AutomaticTops(heights, request, Sensitivity);
        }

        var size = new PointFormula(new ExpressionText(WindowParameter.Name, Window), heights.AttributeNames);
        if (size.Constant is { } fixedSize && !(fixedSize > 0 && double.IsFinite(fixedSize)))
        {
            throw WindowParameter.Refuse(Window, "above 0");
        }

        if (Smoothing * heights.Crs.UnitLength > SmoothedCanopy.WidestMetres)
        {
            throw SmoothingParameter.Refuse($"{Smoothing}", $"at most {SmoothedCanopy.WidestMetres} m");
        }

        var window = new TopWindow(size, UsualWindow, isSquare);
        return Smoothing > 0
            ? new WindowTops(new SmoothedCanopy(heights, Smoothing), request, window, SmoothedCanopy.Attribute)
            : new WindowTops(heights, request, window);
    }
}
