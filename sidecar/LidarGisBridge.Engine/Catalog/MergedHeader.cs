using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Crs;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Catalog;

/// <summary>The header under which the points of several files lose nothing.</summary>
internal static class MergedHeader
{
    public static LasHeader Of(IReadOnlyList<SurveyFile> files)
    {
        if (files is [var only])
        {
            return only.Header with { Bounds = only.Bounds };
        }

        // Its records, and so its coordinate system, stand for all.
        LasHeader model =
            (files.FirstOrDefault(file => file.Header.Records.Any(DeclaredCrs.IsCrsRecord)) ?? files[0]).Header;
        PointFields fields = files.Aggregate(PointFields.None, (all, file) => all | file.Header.Layout.Fields);
        var layout =
            new PointLayout(PointLayout.SmallestFormat(fields, files.Any(file => file.Header.Layout.IsExtended)));
        long count = files.Sum(file => file.Header.PointCount);
        Lattice lattice = CommonLattice.Of(files);

        // Each file's packets point into its own waveforms.
        return MergeAttributes(files).ApplyTo(model.WithoutWaveforms() with
        {
            Version = count > uint.MaxValue ? 4 : Math.Max(layout.FirstVersion, files.Max(file => file.Header.Version)),
            Layout = layout,
            X = lattice.X,
            Y = lattice.Y,
            Z = lattice.Z,
            PointCount = count,
            CountsByReturn = [],
            Bounds = files.Select(file => file.Bounds).Aggregate((all, next) => all.Union(next)),
            FileSourceId = files.All(file => file.Header.FileSourceId == model.FileSourceId)
                ? model.FileSourceId
                : default,
        });
    }

    /// <summary>
    /// Merges attributes by name. One becomes a double if files store it differently, or some lack it and it has no
    /// value for missing.
    /// </summary>
    private static ExtraAttributes MergeAttributes(IReadOnlyList<SurveyFile> files)
    {
        ExtraAttribute Merge(IGrouping<(string Name, int), ExtraAttribute> namesakes)
        {
            ExtraAttribute first = namesakes.MaxBy(attribute => attribute.Size)!;
            bool alike =
                namesakes.All(first.StoresLike) && (namesakes.Count() == files.Count || first.NoData is not null);
            return alike || !first.IsNumber
                ? first.WithoutRange()
                : ExtraAttribute.Create(first.Name, AttributeType.Double, "", noData: double.MinValue);
        }

        return new([.. files
            .SelectMany(file =>
                file.Content.Attributes.Items.Select(item => (Key: file.Content.Attributes.KeyOf(item), item)))
            .GroupBy(pair => pair.Key, pair => pair.item)
            .Select(Merge)]);
    }
}
