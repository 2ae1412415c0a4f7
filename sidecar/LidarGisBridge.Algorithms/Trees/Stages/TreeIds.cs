using LidarGisBridge.Engine.Vectors;
using LidarGisBridge.Gdal.Rasters;
using LidarGisBridge.Gdal.Vectors;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Trees.Stages;

/// <summary>The field of a layer of tree tops that labels the trees.</summary>
/// <param name="AreIntegers">Whether all ids are whole and fit in 32 bits; if not, they are stored as doubles.</param>
internal sealed record TreeIds(NumberField Field, bool AreIntegers)
{
    public FieldType FieldType => AreIntegers ? FieldType.Integer : FieldType.Real;

    public CellType CellType => AreIntegers ? CellType.Int32 : CellType.Float64;

    /// <summary>Checks a user's layer: every top needs a number of its own.</summary>
    public static TreeIds In(FeatureStage tops, string name)
    {
        int field = tops.Schema.IndexOf(name);
        if (field < 0 || tops.Schema.Fields[field].Type == FieldType.Text)
        {
            IEnumerable<string> numeric =
                tops.Schema.Fields.Where(other => other.Type != FieldType.Text).Select(other => other.Name);
            throw CanopySegmentation.IdField.Error(
                $"treetops has no numeric field {name}; "
                + $"{Spelling.Suggest(name, numeric, "set id_field to one that it has")}");
        }

        return new TreeIds(new NumberField(field), tops.Layer is { } layer
            ? Check(layer, field, name)
            : tops.Schema.Fields[field].Type == FieldType.Integer);
    }

    public static ExtraAttribute IntegerAttribute(string name) =>
        ExtraAttribute.Create(name, AttributeType.Int32, "Tree ID", noData: int.MaxValue);

    public object Box(double id) => AreIntegers ? (long)id : (object)id;

    public ExtraAttribute AttributeNamed(string name) =>
        AreIntegers ? IntegerAttribute(name) : ExtraAttribute.Real(name, "Tree ID");

    private static bool Check(LayerFile layer, int field, string name)
    {
        double[] ids = [.. layer.Read().Where(row => !row.Shape.IsEmpty).Select(row => row.Shape.NumPoints == 1
            ? Feature.Of([], row.Values).Number(field)
            : throw new JobException(
                $"{layer.Source} holds a {row.Shape.GeometryType}; give treetops a layer of points."))];
        Array.Sort(ids);
        for (int index = 0; index < ids.Length; index++)
        {
            if (!double.IsFinite(ids[index]) || (index > 0 && ids[index] == ids[index - 1]))
            {
                string fault = double.IsFinite(ids[index]) ? $"the {name} {ids[index]} twice" : $"a top without {name}";
                throw new JobException($"{layer.Source} has {fault}; give every top an id of its own.");
            }
        }

        return ids.All(id => double.IsInteger(id) && Math.Abs(id) < int.MaxValue);
    }
}
