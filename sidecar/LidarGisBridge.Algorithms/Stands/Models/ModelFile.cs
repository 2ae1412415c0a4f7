using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using LidarGisBridge.Algorithms.Stands.Statistics;
using LidarGisBridge.PointClouds.Sources;

namespace LidarGisBridge.Algorithms.Stands.Models;

/// <summary>Reads and writes fitted models as JSON.</summary>
internal static partial class ModelFile
{
    private static readonly ModelJson Context = new(new JsonSerializerOptions
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters =
        {
            new NumbersOnOneLine(),
            new JsonStringEnumConverter<Method>(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false),
        },
    });

    public static void Write(FittedModel model, Stream stream)
    {
        JsonSerializer.Serialize(stream, model, Context.FittedModel);
        stream.Write("\n"u8);
    }

    public static FittedModel Read(Step step, string path)
    {
        step.NoteInput(path);
        return TextFiles.ReadJson(new FileByteSource(path), "a model from fit_model", root =>
        {
            int version = root.GetProperty("format").GetString() == FittedModel.FormatName
                ? root.GetProperty("version").GetInt32()
                : throw new FormatException("The format is another.");
            return version > FittedModel.LatestVersion
                ? throw new JobException(
                    $"{path} is a model of version {version}, but this program reads up to version "
                    + $"{FittedModel.LatestVersion}; update LidarGisBridge.")
                : Interpret(root);
        });
    }

    /// <exception cref="FormatException">Its parts do not fit together.</exception>
    private static FittedModel Interpret(JsonElement root)
    {
        try
        {
            FittedModel model = root.Deserialize(Context.FittedModel)!;
            _ = IsWhole(model) ? model.ToRegression() : throw new FormatException("Its lists differ in length.");
            return model;
        }
        catch (JsonException error)
        {
            throw new FormatException(error.Message, error);
        }
    }

    private static bool IsWhole(FittedModel model)
    {
        FittedPlots plots = model.Plots;
        (int count, int terms) = (plots.Measured.Length, model.Predictors.Length + 1);
        bool AreNumbers(double[]? values, int length) => values?.Length == length && values.All(double.IsFinite);
        bool hasFormula = AreNumbers(model.Coefficients, terms)
            && model.Covariance?.Length == terms && model.Covariance.All(row => AreNumbers(row, terms));
        return count > 2 && model.Response.Length > 0 && model.PlotArea is null or > 0
            && ((double[][])[plots.Group, plots.Measured, plots.Predicted]).All(column => AreNumbers(column, count))
            && model.Predictors.All(predictor => AreNumbers(predictor?.Values, count))
            && (plots.X?.Length ?? count) == count && plots.Y?.Length == plots.X?.Length
            && model.Method switch
            {
                Method.Linear => hasFormula,
                Method.Power => hasFormula && model.Correction > 0,
                _ => model.Trees is [_, ..] && !model.Trees.Contains(null),
            };
    }

    [JsonSerializable(typeof(FittedModel))]
    private sealed partial class ModelJson : JsonSerializerContext;

    /// <summary>A line for each number would hide the formula from a reader. NaN is written as null.</summary>
    private sealed class NumbersOnOneLine : JsonConverter<double[]>
    {
        public override double[] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            [.. JsonElement.ParseValue(ref reader).EnumerateArray()
                .Select(item => item.ValueKind == JsonValueKind.Null ? double.NaN : item.GetDouble())];

        public override void Write(Utf8JsonWriter writer, double[] value, JsonSerializerOptions options) =>
            writer.WriteRawValue(
                $"[{string.Join(", ", value.Select(number => double.IsFinite(number) ? $"{number}" : "null"))}]");
    }
}
