using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Stages;

/// <summary>Makes other points out of those of a cloud, as they are written.</summary>
internal interface IPointExpansion
{
    /// <param name="stored">The header under which the files' own points would be written.</param>
    LasHeader HeaderFor(LasHeader stored, IReadOnlyList<SurveyFile> files);

    /// <param name="batches">A file's points in order, under its own header.</param>
    /// <returns>Batches under <paramref name="header"/>, each valid until the next is asked for.</returns>
    IEnumerable<PointColumns> Expand(SurveyFile file, IEnumerable<PointColumns> batches, LasHeader header);
}
