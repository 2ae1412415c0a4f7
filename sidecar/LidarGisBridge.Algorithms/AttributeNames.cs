using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms;

internal static class AttributeNames
{
    /// <summary>The parameter by which the user names the one attribute that an algorithm adds.</summary>
    public static TextParameter ParameterFor(string usual) => new("name", "Attribute")
    {
        Help = "The name of the new attribute, which replaces one of the same name.",
        Default = usual,
        IsAdvanced = true,
    };

    public static bool CanBeNew(string name) => StandardAttribute.Find(name) is null
        && name.Length is > 0 and <= ExtraAttribute.LongestName
        && name.All(letter => letter is >= ' ' and <= '~');

    /// <summary>Returns the name if LAS can store an extra attribute under it.</summary>
    public static string CheckNew(Parameter parameter, string name) => CanBeNew(name)
        ? name
        : throw parameter.Refuse(
            name, $"at most {ExtraAttribute.LongestName} ASCII characters, and not the name of a fixed field of LAS");
}
