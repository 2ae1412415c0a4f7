namespace LidarGisBridge.Algorithms.Collections;

internal sealed class CatalogIntersect : Algorithm
{
    public override Declaration Declaration { get; } =
        new("catalog_intersect", "Select tiles by area", Groups.Collections)
        {
            Help = """
                Lists the files whose box touches area or extent in a .vpc, which is an input for every algorithm.

                To process only a part of a survey, give area to that algorithm instead: the other tiles then still
                supply its buffer.
                """,
            Example = "--input tiles --area stands.gpkg --output stands.vpc",
            Tags = ["VPC", "subset", "catalog_select"],
            Parameters = [BuildVpc.Output],
        };

    public override void Build(Step step)
    {
        if (!step.HasAreaOfInterest)
        {
            throw new UsageException("catalog_intersect needs area or extent; add one to the call.");
        }

        BuildVpc.List(step);
    }
}
