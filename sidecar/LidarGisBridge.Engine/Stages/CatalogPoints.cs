using LidarGisBridge.Engine.Blocks;
using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Engine.Stages;

/// <summary>
/// The points of the survey's files. Narrower choices are made as blocks are decoded, not afterwards.
/// </summary>
internal sealed class CatalogPoints(Survey survey, Selection selection) : PointStage(null)
{
    public override Survey Survey => survey;

    public Selection Selection => selection;

    public override Lattice Lattice => survey.Lattice;

    public override Box Bounds => survey.Box.Intersect(selection.Region);

    public override bool IsStreamable => true;

    public override CatalogPoints Origin => this;

    public override bool IsWholeSurvey => selection is { Filter: null, Narrowing: [] };

    public override DataCrs Crs => survey.Crs;

    public override PointSet Compute(Chunk chunk, Box region) => chunk.ReadFiles(this, region);

    public override PointStage Where(PointFilter condition) =>
        new CatalogPoints(survey, selection with { Narrowing = [.. selection.Narrowing, condition] });

    public override PointStage Outline() => new CatalogPoints(survey, selection with { OutlineOnly = true });
}
