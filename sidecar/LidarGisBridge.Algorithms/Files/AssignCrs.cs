using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Gdal.Crs;

namespace LidarGisBridge.Algorithms.Files;

internal sealed class AssignCrs : Algorithm
{
    private static readonly TextParameter Crs = new("crs", "Coordinate system", ParameterKind.Crs)
    {
        Help = "Such as EPSG:2949, EPSG:2949+5713 with a vertical part, or WKT.",
        IsRequired = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points");

    public override Declaration Declaration { get; } = new("assign_crs", "Assign a coordinate system", Groups.Files)
    {
        Help = """
            Writes the points with another coordinate system in their header. Coordinates stay as they are, so this is
            for files that state none or the wrong one.
            """,
        Example = "--input tiles --crs EPSG:25833 --output corrected",
        Tags = ["CRS", "projection", "EPSG", "st_crs"],
        AcceptsEmpty = true,
        AcceptsMixedCrs = true,
        Parameters = [Crs, Output],
    };

    public override void Build(Step step)
    {
        CoordinateSystem system = CrsText.Parse(Crs, step.Get(Crs));
        step.Outputs.Write(Output, new HeaderEdit(step.Points, header => SurveyCrs.Assign(header, system))
        {
            AssignedCrs = DataCrs.Of(system),
        });
    }
}
