using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms;

internal static class AttributeNames
{
    /// <summary>Returns the name if LAS can store an extra attribute under it.</summary>
    public static string CheckNew(Parameter parameter, string name)
    {
        if (StandardAttribute.Find(name) is not null)
        {
            throw parameter.Refuse(name, "a name that no fixed field of LAS has");
        }

        return name.Length <= ExtraAttribute.LongestName && name.All(letter => letter is >= ' ' and <= '~')
            ? name
            : throw parameter.Refuse(name, $"at most {ExtraAttribute.LongestName} ASCII characters");
    }
}
