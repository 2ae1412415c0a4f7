using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace LidarGisBridge.Algorithms.Metrics;

/// <summary>
/// How the metrics of a layer were computed. A GeoPackage keeps it as the layer's description, so that a model which is
/// fitted to the layer can compute the same metrics elsewhere. The names of its members are stored in users' files.
/// </summary>
/// <param name="Radius">Of round plots, in metres.</param>
internal sealed partial record MetricRecipe(
    string Metrics, string? Where = null, string? Filter = null, double? Radius = null)
{
    /// <param name="radius">In the units of the data.</param>
    public static MetricRecipe Of(Step step, double? radius) => new(
        step.Get(MetricParameters.Metrics),
        step.Arguments.Find(SharedParameters.Where),
        step.Arguments.Find(Common.Filter) ?? step.CommonArguments.Find(Common.Filter),
        radius * step.UnitLength(Unit.Length));

    /// <summary>Returns null for a description that someone else wrote.</summary>
    public static MetricRecipe? Parse(string description)
    {
        try
        {
            return description is ['{', ..]
                ? JsonSerializer.Deserialize(description, RecipeJson.Default.MetricRecipe)
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public string ToJson() => JsonSerializer.SerializeToNode(this, RecipeJson.Default.MetricRecipe)!
        .ToJsonString(new JsonSerializerOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    [JsonSourceGenerationOptions(
        PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true)]
    [JsonSerializable(typeof(MetricRecipe))]
    private sealed partial class RecipeJson : JsonSerializerContext;
}
