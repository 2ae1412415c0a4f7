using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Filters;

/// <summary>Compiles flags for the records of one file, and notes which columns they read.</summary>
internal sealed class FileRules(string name, LasHeader? header)
{
    public ColumnSet Columns { get; private set; } = ColumnSet.None;

    public FlagValues Bind(FlagValues values) => values with { Header = header, File = name };

    /// <summary>Compiles a condition. Fixed fields that the format lacks count as zero.</summary>
    public PointFormula Compile(Syntax syntax)
    {
        string[] names =
        [
            .. StandardAttribute.All.Select(attribute => attribute.Name),
            .. header is null ? [] : ExtraAttributes.Of(header).Items.Select(attribute => attribute.Name),
            FlagValues.WaveformIndex,
        ];
        var formula = new PointFormula(syntax, new ExpressionText(Common.Filter.Name, ""), names);
        Columns |= formula.Columns;
        return formula;
    }

    public void Require(string[] attributes, string flag)
    {
        ColumnSet needed = PointFormula.ColumnsFor(attributes);
        Columns |= header!.Layout.Fields.HasFlag(needed.Fields)
            ? needed
            : throw new JobException($"In filter, {flag} needs GPS times, which {name} does not have; leave it out.");
    }
}
